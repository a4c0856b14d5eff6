"""What the configs of earlier releases need."""

import json
from pathlib import Path

SINCE_FIRST = {
    "learning_factor",
    "least_shrinkage",
    "retreats",
    "rescales",
    "residuals",
    "selection",
}
SINCE_SECOND = {"descent_starts", "strategy_starts", "explorer_starts", "schedule", "last_resort"}
SINCE_SECOND |= {"calibrates", "jac", "loss", "f_scale", "nan_policy"}
SINCE_SECOND |= {"refiner", "constraints", "noisy", "among", "among_share", "resolution"}


def newer_keys(target: object) -> set[str]:
    """Built-in files have gained these, so a class that a user puts in one need not have them."""
    is_ours = str(getattr(target, "__module__", "")).startswith("memopt.")
    return SINCE_FIRST if is_ours else SINCE_FIRST | SINCE_SECOND


def second_conf() -> dict[str, str]:
    """The built-in files of 0.2.0, which its sweeps need and did not save."""
    return json.loads(Path(__file__).with_name("second_conf.json").read_text("utf-8"))
