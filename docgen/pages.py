"""The pages of the reference, each with the function that gives its text."""

from pathlib import Path

from docgen import columns, functions, keys, results

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
PAGES = {"keys.md": keys.page, "columns.md": columns.page, "results.md": results.page, "functions.md": functions.page}
