"""One section for the record: whole, close up at one toe, and in figures."""

from dataclasses import dataclass

import numpy as np

from weldscan.report._colours import INK, MUTED, RULE, SIDE_COLOURS, TONES
from weldscan.report._quantities import UNDERCUT, doubt_words, main_quantities
from weldscan.report._section_frames import close_ups, upright_matrix
from weldscan.report._tracks import Track
from weldscan.report.figures._chart import round_step
from weldscan.report.record._sheet import Block, Sheet, Style, beside, gap, stacked
from weldscan.seam import SIDES

# In mm on the page
_HEIGHT = 42.0
_WHOLE_WIDTH, _BETWEEN = 72.0, 2.0
_COLUMNS = (26.0, 18.0, 18.0)
_LABEL_ROOM = 8.0
_DOT_PITCH = 0.15  # closer points print as one
_TEXT = Style(7)


@dataclass(frozen=True)
class _Frame:
    """Puts a section's points on the page."""

    turn: np.ndarray
    """(2, 2), to lay the section upright."""
    middle: np.ndarray
    scale: float
    box: tuple[float, float, float, float]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        x, y, width, height = self.box
        return (points @ self.turn - self.middle) * [self.scale, -self.scale] + [x + width / 2, y + height / 2]


def section_drawing(sheet: Sheet, track: Track, at: tuple[int, int]) -> Block:
    index, side = at
    turn, windows = upright_matrix(track, index), close_ups(track)[index]
    shown = np.concatenate([track.points(index), track.corners[index]]) @ turn
    low, high = shown.min(axis=0), shown.max(axis=0)
    scale = np.min((np.array([_WHOLE_WIDTH, _HEIGHT]) - 2 * _LABEL_ROOM) / np.maximum(high - low, 1))

    def whole(x: float, y: float) -> None:
        frame = _Frame(turn, (low + high) / 2, scale, (x, y, _WHOLE_WIDTH, _HEIGHT))
        _draw(sheet, frame, track, index, 0.3)
        for name, toe in zip(SIDES, track.toes[index], strict=True):
            if np.isfinite(toe["point"]).all():
                along = np.nan_to_num(toe["plate_direction"])
                place = frame(toe["point"] + np.array([along[1], -along[0]]) * 4 / scale)
                sheet.label(place[0], place[1], name, Style(7, True, SIDE_COLOURS[name]))

    def close_up(x: float, y: float) -> None:
        frame = _Frame(turn, windows[side, :2] @ turn, _HEIGHT / 2 / windows[side, 2], (x, y, _HEIGHT, _HEIGHT))
        _draw(sheet, frame, track, index, 0.5)
        title = sheet.text(f"{SIDES[side]} toe", Style(7, True, SIDE_COLOURS[SIDES[side]]), _HEIGHT, align="R")
        title.draw(x - 1.5, y + _HEIGHT - 4.2)

    parts = [Block(_HEIGHT, whole), Block(_HEIGHT, close_up), _table(sheet, track, index)]
    key = "Dots are scan points, dashes the plate lines, and circles the fitted toes. ± is one standard uncertainty."
    if doubts := [doubt_words(word) for word in dict.fromkeys(track.column("doubt")[index].tolist()) if word]:
        key += f" This section is marked: {'; '.join(doubts)}."
    widths = [_WHOLE_WIDTH + _BETWEEN, _HEIGHT + _BETWEEN, 0]
    return stacked([gap(0.6), beside(parts, widths), gap(0.6), sheet.text(key, Style(7, colour=MUTED), most_lines=2)])


def _draw(sheet: Sheet, frame: _Frame, track: Track, index: int, dot: float) -> None:
    pdf, (x, y, width, height) = sheet.pdf, frame.box
    points = frame(track.points(index))
    points = points[((points > [x, y]) & (points < [x + width, y + height])).all(axis=1)]
    with pdf.rect_clip(*frame.box):
        for name, outwards, toe in zip(SIDES, (-1, 1), track.toes[index], strict=True):
            with pdf.local_context(draw_color=SIDE_COLOURS[name], fill_color=SIDE_COLOURS[name], line_width=0.25):
                _draw_fit(sheet, frame, toe, outwards)
        with pdf.local_context(draw_color=INK, line_width=dot, stroke_cap_style="round"):
            for px, py in points[np.unique(points // _DOT_PITCH, axis=0, return_index=True)[1]].tolist():
                pdf.line(px, py, px, py)
    length = round_step(width / 8 / frame.scale)
    sheet.text(f"{length:g} mm", _TEXT).draw(x + 3 + length * frame.scale, y + height - 4.2)
    with pdf.local_context(draw_color=INK, line_width=0.4):
        pdf.line(x + 2, y + height - 2.5, x + 2 + length * frame.scale, y + height - 2.5)
    with pdf.local_context(draw_color=RULE, line_width=0.2):
        pdf.rect(*frame.box)


def _draw_fit(sheet: Sheet, frame: _Frame, toe: np.void, outwards: int) -> None:
    pdf = sheet.pdf
    if np.isfinite([*toe["centre"], toe["radius"]]).all():
        with pdf.local_context(dash_pattern={"dash": 0.3, "gap": 0.6} if toe["status"] else {"dash": 0, "gap": 0}):
            x, y = frame(toe["centre"])
            pdf.circle(x, y, float(toe["radius"] * frame.scale))
    if np.isfinite([*toe["point"], *toe["plate_point"], *toe["plate_direction"]]).all():
        along = toe["plate_direction"]
        foot = toe["plate_point"] + along * ((toe["point"] - toe["plate_point"]) @ along)
        ends = frame(foot + outwards * np.outer([-12, _WHOLE_WIDTH], along) / frame.scale)
        with pdf.local_context(dash_pattern={"dash": 1.2, "gap": 0.8}):
            pdf.line(*ends.ravel().tolist())
        x, y = frame(toe["point"])
        pdf.circle(x, y, 0.55, style="F")


def _table(sheet: Sheet, track: Track, index: int) -> Block:
    def row(cells: list[str], styles: list[Style]) -> Block:
        widths = _COLUMNS if len(cells) == len(_COLUMNS) else (_COLUMNS[0], sum(_COLUMNS[1:]))
        aligns = "LRR" if len(cells) == len(_COLUMNS) else "LC"
        texts = [
            sheet.text(cell, style, width, 2, align)
            for cell, style, width, align in zip(cells, styles, widths, aligns, strict=False)
        ]
        return stacked([beside(texts, widths), sheet.rule(RULE, width=sum(_COLUMNS))])

    statuses = track.column("status")[index].tolist()
    tones = [_TEXT if status == "ok" else Style(7, True, TONES["warn"][0]) for status in statuses]
    rows = [
        row(["", "Left", "Right"], [_TEXT, *(Style(7, True, SIDE_COLOURS[name]) for name in SIDES)]),
        row(["Measurement", *(status or "–" for status in statuses)], [_TEXT, *tones]),
    ]
    for quantity in (*main_quantities(track.is_butt), UNDERCUT):
        if np.isfinite(track.column(quantity.column)[index]).any():
            sides = range(2) if quantity.per_toe else [int(track.toes["row"][index].argmax())]
            rows.append(row([quantity.label, *(track.text(quantity, (index, side)) for side in sides)], [_TEXT] * 3))
    return stacked(rows)
