import pytest

from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import InputError

BODY = "problem: {_target_: memopt.problems.classic.instances, dim: 3}\nbudget: {evaluations: 50}\n"
HEADER = "# @package _global_\n"


def composed(folder, text, encoding="utf-8"):
    (folder / "problem").mkdir(exist_ok=True)
    (folder / "problem/mine.yaml").write_bytes(text.encode(encoding))
    return compose("algo=auto", "problem=mine", config_dir=folder)


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ("# My pump\n" + HEADER, "utf-8"),
        ("---\r\n# @package _global_\r\n", "utf-8"),
        ("# @author Zoë M\n\n" + "# And so on.\n" * 99 + HEADER, "utf-8"),
        ("# @package _global_  # It sets the budget too.\n", "utf-8"),
        (HEADER, "utf-8-sig"),
        (HEADER, "utf-16"),
    ],
)
def test_a_file_is_read_alike_whatever_stands_around_its_package_line(tmp_path, head, encoding):
    clean = composed(tmp_path, HEADER + BODY)
    assert composed(tmp_path, head + BODY, encoding) == clean and clean[0]["problem"]["dim"] == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BODY, "mine.yaml .* needs the line `# @package _global_`"),
        (BODY + HEADER, "above its first key"),
        (HEADER + "# Zoë\n" + BODY, "mine.yaml is not UTF-8"),
        (HEADER + BODY + 'seed: "12"', "seed='12' is not allowed.* In quotes it is text"),
        (HEADER + BODY + 'landscapes: "true"', "In quotes it is text"),
        (HEADER + BODY.replace("50", "'1e3'"), "In quotes it is text"),
        (HEADER + BODY + "seed: twelve", "seed=twelve is not allowed: give .* or more.$"),
    ],
)
def test_a_file_that_is_refused_is_told_why(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        wire(*composed(tmp_path, text, "latin-1"), ())
