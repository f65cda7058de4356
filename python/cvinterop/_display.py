"""Tables for the console and for notebooks."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

_MOST_ROWS = 60


@dataclass(frozen=True)
class Table:
    """Lines above, a table whose first columns are text and the rest numbers, and lines below."""

    above: Sequence[str]
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int
    below: Sequence[str] = ()

    def text(self) -> str:
        rows = [self.headings, *self.rows[:_MOST_ROWS]]
        widths = [max(map(len, column)) for column in zip(*rows)]
        signs = ["<" if j < self.text_columns else ">" for j in range(len(widths))]
        lines = ["  ".join(f"{cell:{sign}{width}}" for cell, sign, width in zip(row, signs, widths)) for row in rows]
        return "\n".join([*self.above, *lines, *self._footer()])

    def html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            sides = ["left" if j < self.text_columns else "right" for j in range(len(cells))]
            shown = (f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for cell, side in zip(cells, sides))
            return f"<tr>{''.join(shown)}</tr>"

        def paragraphs(lines: Sequence[str]) -> str:
            return "".join(f"<p>{escape(line)}</p>" for line in lines)

        body = "".join(row(cells, "td") for cells in self.rows[:_MOST_ROWS])
        table = f"<table><thead>{row(self.headings, 'th')}</thead><tbody>{body}</tbody></table>"
        return paragraphs(self.above) + table + paragraphs(self._footer())

    def _footer(self) -> list[str]:
        hidden = len(self.rows) - _MOST_ROWS
        return [f"... and {hidden} more rows"] * (hidden > 0) + list(self.below)
