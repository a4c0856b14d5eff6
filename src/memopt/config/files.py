"""Config files, however an editor or a person has laid them out."""

import codecs
import io
import re
from pathlib import Path

from hydra.errors import ConfigCompositionException
from hydra.plugins.config_source import ConfigLoadError, ConfigResult
from omegaconf import OmegaConf

from memopt.config.hydra_private import FileConfigSource

_PACKAGE = re.compile(r"(?m)^[ \t]*#+[ \t]*@package[ \t]+([\w.]+)[ \t]*(#.*)?$")
_HEAD = re.compile(r"([ \t]*(#.*|---.*|%YAML.*)?\n)*")


class Files(FileConfigSource):
    """Hydra's own reader misses `# @package` below a comment, a `---` or a byte-order mark."""

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, config_path.removesuffix(".yaml") + ".yaml")
        if not path.exists():
            raise ConfigLoadError(f"Config not found : {path}")
        is_wide = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = path.read_text("utf-16" if is_wide else "utf-8-sig") + "\n"
        except UnicodeError:
            raise ConfigCompositionException(f"{path} is not UTF-8. Save it as UTF-8.") from None
        head = _HEAD.match(text)
        package = _PACKAGE.search(head[0] if head else "")
        stream = io.StringIO(text[:-1])
        stream.name = str(path)  # For YAML's errors.
        header = {"package": package[1] if package else None}
        return ConfigResult(self.provider, f"file://{self.path}", OmegaConf.load(stream), header)
