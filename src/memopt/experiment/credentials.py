"""Keeping the password of a tracking URI out of all that is printed or saved."""

import os
import re
from urllib.parse import unquote

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

_HIDDEN_URI = "_MEMOPT_TRACKING_URI"
_USER = re.compile(r"([\w+]*://)(?!/)([^\s\"]+)@")
_QUERY = re.compile(r"(?i)(?<=[?&;])\w*(?:password|passwd|pwd|token|secret|key)=([^&;\s\"']*)")
DATABASES = "postgresql", "mysql", "mssql"


def without_credentials(text: str) -> str:
    """A database's user stays, as no connection is made without. Any other may be a token."""

    def cut(found: re.Match[str]) -> str:
        scheme, user = found[1], found[2].partition(":")[0]
        return f"{scheme}{user}@" if user and scheme.startswith(DATABASES) else scheme

    return _QUERY.sub("", _USER.sub(cut, text))


def scrub(message: str, uri: str) -> str:
    """Another library's message, which may quote the password apart from its URI."""
    secrets = _QUERY.findall(uri)
    for scheme, user in _USER.findall(uri):
        name, _, password = user.partition(":")
        secrets.append(password if password or scheme.startswith(DATABASES) else name)
    message = without_credentials(message)
    for secret in filter(None, secrets):
        message = message.replace(secret, "***").replace(unquote(secret), "***")
    return message


def hide_credentials(argument: str) -> str:
    """Move them from the command line, which Hydra logs and saves, to the environment."""
    key, _, uri = argument.partition("=")
    if key.lstrip("+") != "tracking.uri" or without_credentials(uri) == uri:
        return argument
    try:
        uri = str(OverridesParser.create().parse_override(argument).value())
    except HydraException:
        uri = uri.strip("'\"")
    os.environ[_HIDDEN_URI] = uri
    return f"{key}={QuotedString(without_credentials(uri), Quote.single).with_quotes()}"


def with_credentials(uri: str) -> str:
    """The URI that this one was cut from, if the environment holds it."""
    known = (os.environ.get(name, "") for name in (_HIDDEN_URI, "MLFLOW_TRACKING_URI"))
    for whole in known:
        plain = without_credentials(whole)
        if uri in (plain, _USER.sub(r"\1", plain)):  # Releases up to 0.2.0 cut the user too.
            return whole
    return uri


def explain(error: BaseException | str, uri: str) -> str:
    """The first line of an error, fit to be shown."""
    return scrub((str(error).strip().splitlines() or [repr(error)])[0], uri)[:300]
