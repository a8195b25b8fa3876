"""The one look of every figure."""

import seaborn as sns

PALETTE = sns.color_palette("colorblind")


def use_theme() -> None:
    """Set the colour-blind-safe theme. Notebooks call this once; library code never does."""
    sns.set_theme(
        context="notebook",
        style="whitegrid",
        palette=PALETTE,
        rc={"figure.figsize": (8, 4), "figure.dpi": 90, "figure.constrained_layout.use": True},
    )
