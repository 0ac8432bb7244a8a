import sys

from docgen.markdown import UndescribedError
from docgen.pages import FOLDER, PAGES

try:
    texts = {name: write() for name, write in PAGES.items()}
except UndescribedError as error:
    sys.exit(str(error))
for name, text in texts.items():
    (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
