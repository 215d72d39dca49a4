"""What the inspection record says, on at most two pages."""

import io
from dataclasses import replace
from functools import cache, partial
from typing import Any

from weldscan.assess import notes_beside_flaws, verdict_digest
from weldscan.report import _provenance
from weldscan.report._colours import ACCENT, MUTED, TONES
from weldscan.report._flaws import flaws_sentence
from weldscan.report._headline import NOTHING_MEASURED, Headline, headline_of
from weldscan.report._logo import fitted_logo
from weldscan.report._tracks import Track, tracks_of
from weldscan.report.record._lists import BODY, SMALL, Room, bullets, first_of, heading, table
from weldscan.report.record._section_drawing import section_drawing
from weldscan.report.record._sheet import BOTTOM, LEFT, TOP, WIDTH, Block, Sheet, Style, beside, gap, paginate, stacked
from weldscan.report.record._weld_picture import weld_picture
from weldscan.results import Result

_ATTACHMENT = "full-text.txt"
_SHORT_LABEL = 60  # characters; a longer label takes the page's whole width
_LOGO_MM = (45.0, 16.0)
_REWORK_HEADER = ["imperfection", "level", "where", "worst value and its limit"]

_TITLE, _HEADLINE, _CAUTION = Style(15, True), Style(10.5, True), Style(8.2, True, TONES["warn"][0])

# Most pages, the height of the weld's picture in mm, and the room: tried in turn. The last fits any result.
_LAYOUTS = (
    (1, 52, Room(40, 8, 8)),
    (2, 85, Room(40, 8, 8)),
    *((2, 52, Room(*room)) for room in ((40, 8, 8), (24, 6, 3), (16, 6, 2), (10, 6, 2), (7, 6, 1), (5, 4, 1))),
    *((2, 40, Room(*room)) for room in ((3, 3, 1), (2, 2, 1), (1, 2, 1))),
)


def record_pdf(result: Result) -> bytes:
    """An inspection record of one or two A4 pages: verdict, where to rework, pictures, and lines to sign."""
    summary, tracks = result.summary, tracks_of(result)
    name, headline, verdicts = summary["input"]["name"], headline_of(tracks), verdict_digest(summary)
    full_text = _full_text(summary, verdicts, headline)
    sheet = Sheet(full_text)
    requirement = summary.get("quality", {}).get("requirement")
    rework = [stretch for verdict in verdicts for stretch in verdict["rework"]]
    limits = [*(text for each in verdicts for text in each["small_print"]), *summary["stress"]["assumptions"]]
    section, pictures = _section(sheet, tracks, headline), cache(partial(_picture, sheet, tracks, rework))
    for most_pages, picture_height, room in _LAYOUTS:
        sheet.was_shortened = False
        blocks = [_header(sheet, result, room), *(_verdict(sheet, verdict, requirement, room) for verdict in verdicts)]
        blocks += [_worst_toes(sheet, summary, headline, room), *_rework(sheet, summary, verdicts, room)]
        blocks += [pictures(picture_height), section]
        for each in verdicts:
            blocks += table(sheet, each["kind"].capitalize(), each["header"], each["rows"], room)
        blocks += bullets(sheet, "Notes", notes_beside_flaws(summary), BODY, room)
        blocks += bullets(sheet, "Limits", limits, SMALL, room)
        blocks.append(stacked([_scan(sheet, summary), *_omissions(sheet), _signatures(sheet)]))
        if len(pages := paginate(blocks)) <= most_pages:
            break
    if sheet.was_shortened or sheet.was_coded:
        sheet.pdf.embed_file(bytes=full_text.encode("utf-8", "backslashreplace"), basename=_ATTACHMENT, compress=True)
    for number, page in enumerate(pages, 1):
        sheet.pdf.add_page()
        page.draw(LEFT, TOP)
        sheet.text(name, SMALL, WIDTH - 25).draw(LEFT, BOTTOM + 3)
        sheet.text(f"Page {number} of {len(pages)}", SMALL, align="R").draw(LEFT, BOTTOM + 3)
    sheet.pdf.set_title(f"Inspection record: {name}".encode("utf-8", "replace").decode())
    sheet.pdf.set_creator("weldscan")
    return bytes(sheet.pdf.output())


def _full_text(summary: dict[str, Any], verdicts: list[dict[str, Any]], headline: Headline | None) -> str:
    """All that a user may have written, or that the pages may have no room for."""
    texts = [summary["input"]["name"], *(f"{name}: {text}" for name, text in _provenance.header_fields(summary))]
    texts += _provenance.seam_sentences(summary)
    for verdict in verdicts:
        texts += [verdict["headline"], *verdict["lines"], *verdict["small_print"]]
        texts += ["; ".join(_rework_cells(row)) for row in verdict["rework"]]
        texts += map("; ".join, verdict["rows"])
    texts += headline.cautions if headline else ()
    return "\n".join([*texts, *summary["notes"], *summary["stress"]["assumptions"], ""])


def _header(sheet: Sheet, result: Result, room: Room) -> Block:
    summary, width = result.summary, WIDTH - (_LOGO_MM[0] + 3 if result._logo else 0)
    seams = [*first_of(sheet, _provenance.seam_sentences(summary), room.items), _provenance.sampling_sentence(summary)]
    names = [
        sheet.text("WELD INSPECTION RECORD", Style(8, True, ACCENT)),
        sheet.text(summary["input"]["name"], _TITLE, width, min(room.lines, 3)),
        sheet.text(" ".join(seams), Style(8, colour=MUTED), width, room.lines),
    ]
    top = beside([stacked(names), _logo(sheet, result._logo)], [WIDTH, 0])
    fields, shown = _provenance.header_fields(summary), max(2 * room.items, 6)
    if len(fields) > shown:
        sheet.was_shortened = True
        fields = [*fields[: shown - 1], ("…", f"and {len(fields) - shown + 1} more labels")]

    def cell(field: tuple[str, str], width: float) -> Block:
        texts = (
            sheet.text(text, style, width, room.label_lines) for text, style in zip(field, (SMALL, BODY), strict=True)
        )
        return stacked([*texts, gap(1)])

    short = [cell(field, WIDTH / 3 - 3) for field in fields if max(map(len, field)) <= _SHORT_LABEL]
    rows = [beside(short[start : start + 3], [WIDTH / 3] * 3) for start in range(0, len(short), 3)]
    rows += [cell(field, WIDTH) for field in fields if max(map(len, field)) > _SHORT_LABEL]
    return stacked([top, gap(0.6), sheet.rule(ACCENT, 0.5), gap(1), *rows, gap(1)])


def _logo(sheet: Sheet, logo: bytes | None) -> Block:
    """It hangs to the left of where it is drawn."""
    if not logo:
        return gap(0)
    picture, size = fitted_logo(logo)
    scale = min(most / pixels for most, pixels in zip(_LOGO_MM, size, strict=True))
    width, height = scale * size[0], scale * size[1]
    return Block(height, lambda x, y: sheet.pdf.image(io.BytesIO(picture), x - width, y, width, height))


def _verdict(sheet: Sheet, verdict: dict[str, Any], requirement: str | None, room: Room) -> Block:
    texts = first_of(sheet, verdict["lines"], room.items)
    lines = [(text, _HEADLINE if text == requirement else BODY, room.lines) for text in texts]
    return sheet.callout(verdict["tone"], [(verdict["headline"], _HEADLINE, room.lines + 1), *lines])


def _worst_toes(sheet: Sheet, summary: dict[str, Any], headline: Headline | None, room: Room) -> Block:
    ok, total = summary["counts"].get("ok", 0), sum(summary["counts"].values())
    if headline is None:
        texts = [(NOTHING_MEASURED[0], _HEADLINE, 1), (NOTHING_MEASURED[1], BODY, 2)]
    else:
        texts = [part for peak in headline.peaks for part in ((str(peak), _HEADLINE, 2), (peak.basis, SMALL, 2))]
        texts += [(text, _CAUTION, room.lines) for text in headline.cautions]
    risk = " The others may be worse than any value given here." * (headline is not None and ok < total)
    texts.append((f"{ok} of {total} toes were fully measured.{risk} {flaws_sentence(summary)}", BODY, 3))
    if "quality" not in summary:
        texts.append(("No standard was chosen, so this record gives no quality level.", BODY, 1))
    return sheet.callout("warn" if headline is None or headline.cautions else "plain", texts)


def _rework(sheet: Sheet, summary: dict[str, Any], verdicts: list[dict[str, Any]], room: Room) -> list[Block]:
    rows = [_rework_cells(stretch) for verdict in verdicts for stretch in verdict["rework"]]
    if not rows:
        return []
    title = "Where to rework" + ", to reach a higher level" * (summary["quality"]["required"] is None)
    blocks = table(sheet, title, _REWORK_HEADER, rows, replace(room, items=2 * room.items))  # what the record is for
    if more := sum(verdict["more"] for verdict in verdicts):
        blocks.append(sheet.text(f"There are {more} more stretches. toes.csv has the level of every toe.", BODY))
    return blocks


def _rework_cells(stretch: dict[str, Any]) -> list[str]:
    side = f", worst at the {stretch['side']} toe" if stretch["side"] else ""  # the other may need rework too
    return [stretch["name"], stretch["level"], stretch["where"] + side, stretch["text"]]


def _picture(sheet: Sheet, tracks: list[Track], rework: list[dict[str, Any]], height: float) -> Block:
    if tracks[0].is_profile:
        return gap(0)
    return stacked([heading(sheet, "The weld"), weld_picture(sheet, tracks, rework, height)])


def _section(sheet: Sheet, tracks: list[Track], headline: Headline | None) -> Block:
    track, at = (headline.peaks[0].track, headline.peaks[0].at) if headline else (tracks[0], (len(tracks[0]) // 2, 0))
    place = f"{track.name + ', ' if track.name else ''}at {track.positions[at[0]]:g} mm"
    title = "The section" if track.is_profile else f"{'The worst' if headline else 'A'} section: {place}"
    return stacked([heading(sheet, title), section_drawing(sheet, track, at)])


def _scan(sheet: Sheet, summary: dict[str, Any]) -> Block:
    facts = [*_provenance.scan_facts(summary), ("Measured with", f"weldscan {summary['version']}")]
    blocks = [heading(sheet, "The scan"), sheet.text(" ".join(f"{a}: {b}." for a, b in facts), BODY, most_lines=4)]
    if digest := summary["input"].get("hash"):
        blocks += [sheet.text(f"Hash: {digest}", BODY), sheet.text(_provenance.hash_scope(summary), SMALL, WIDTH, 2)]
    return stacked(blocks)


def _omissions(sheet: Sheet) -> list[Block]:
    causes = ["An ellipsis (…) marks what was cut for room."] * sheet.was_shortened
    causes += ["[U+…] is the code of a character that no font on the computer had."] * sheet.was_coded
    text = " ".join([*causes, f"The file {_ATTACHMENT}, attached to this PDF, has it all as written."])
    return [gap(1), sheet.text(text, _CAUTION, most_lines=3)] if causes else []


def _signatures(sheet: Sheet) -> Block:
    widths = (26, 55, 30, 69)

    def line(words: str, width: float) -> Block:
        return stacked([gap(9), sheet.rule(MUTED, 0.2, width - 4), sheet.text(words, SMALL)])

    lines = [line(words, width) for words, width in zip(_provenance.SIGNED_WITH, widths[1:], strict=True)]
    signers = [stacked([gap(6), sheet.text(signer, BODY)]) for signer in _provenance.SIGNERS]
    return stacked([beside([signer, *lines], widths) for signer in signers])
