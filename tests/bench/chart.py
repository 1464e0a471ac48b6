#!/usr/bin/env python3
"""Draws the last race through SQL in the benchmark's output as an SVG bar chart.

Usage: tests/bench/run flights CSV | tests/bench/chart.py > docs/speed.svg
"""

import sys
from html import escape
from typing import NamedTuple

SERIES = [("Built-in", "#9aa0a6"), ("Ours", "#1a73e8"), ("Floor", "#c6dafc")]
WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 900, 290, 140, 62, 14, 14


class Table(NamedTuple):
    title: str
    rows: list[dict[str, str]]


def read_table(text: str) -> Table:
    races = [section for section in text.split("### ") if "| Built-in |" in section]
    if not races:
        sys.exit("the input has no race through SQL")
    title, *lines = races[-1].splitlines()
    table = [line.replace("`", "") for line in lines if line.startswith("|")]
    cells = [[cell.strip() for cell in line.split("|")] for line in table]
    rows = [dict(zip(cells[0], row)) for row in cells[2:]]
    return Table(title, [row for row in rows if row["Rows"] == rows[0]["Rows"]])


def label(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{BAR - 2}" fill="{colour}"/>'


def draw(table: Table) -> str:
    step = len(SERIES) * BAR + GAP
    height = TOP + len(table.rows) * step
    longest = max(float(row[name] or 0) for row in table.rows for name, _ in SERIES)
    scale = (WIDTH - LEFT - RIGHT) / longest
    heading = f"Nanoseconds a row, {table.rows[0]['Rows']} rows, {table.title}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        'font-family="sans-serif" font-size="12" fill="#202124">',
        '<rect width="100%" height="100%" fill="white"/>',
        label(LEFT, 22, heading, 'font-size="14" font-weight="bold"'),
    ]
    for i, (name, colour) in enumerate(SERIES):
        parts += [bar(LEFT + 90 * i, 34, 12, colour), label(LEFT + 90 * i + 17, 44, name)]
    for r, row in enumerate(table.rows):
        y = TOP + r * step
        parts.append(label(LEFT - 10, y + 17, row["Job"], 'text-anchor="end" font-weight="bold"'))
        parts.append(label(LEFT - 10, y + 32, row["Input"], 'text-anchor="end"'))
        for i, (name, colour) in enumerate(series for series in SERIES if row[series[0]]):
            width = float(row[name]) * scale
            words = row[name] + (f" ({row['Faster by']} as fast)" if name == "Ours" else "")
            parts += [bar(LEFT, y + i * BAR, width, colour), label(LEFT + width + 5, y + i * BAR + 10, words)]
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    print(draw(read_table(sys.stdin.read())))
