"""KML, and KMZ, which is KML in a zip archive."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from wdmopt import InputError, Network, Reader
from wdmopt.toolkit import files
from wdmopt_plugins.readers.archives import ZIP_SIGNATURE, check_inflation
from wdmopt_plugins.readers.choosing import renaming
from wdmopt_plugins.readers.draft import at
from wdmopt_plugins.readers.geographic.survey import Survey, position_of
from wdmopt_plugins.readers.geographic.tracing import Course
from wdmopt_plugins.readers.xml_tree import Element, parse_xml, root_tag, tree_of

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def _unpacked(data: bytes) -> list[bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
            members = [m for m in members if not m.filename.startswith("__MACOSX/")]
            check_inflation("archive", len(data), sum(member.file_size for member in members))
            contents = [archive.open(member).read(member.file_size) for member in members]
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        raise InputError(f"The archive cannot be unpacked ({error}). Is it cut short?") from None
    if not contents:
        raise InputError("The archive holds no .kml file.")
    return contents


def _course(shape: Element) -> Course:
    tuples = re.sub(r" ?, ?", ",", " ".join(shape.need_text("coordinates").split())).split()
    return [position_of(t.split(",")) for t in tuples]


def _attributes(placemark: Element) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for data in placemark.all("ExtendedData", "Data"):
        found |= {data.need("name"): value.text.strip() for value in data.all("value")}
    for data in placemark.all("ExtendedData", "SchemaData", "SimpleData"):
        found[data.need("name")] = data.text.strip()
    for name in placemark.all("name"):
        found["name"] = name.text.strip() or found.get("name")
    return {key: value for key, value in found.items() if value}


def _add_placemark(survey: Survey, placemark: Element) -> None:
    shapes, own = list(placemark.descendants()), _attributes(placemark)
    points = [point for shape in shapes if shape.tag == "Point" for point in _course(shape)]
    if lines := [_course(shape) for shape in shapes if shape.tag == "LineString"]:
        survey.add_line(placemark.place, own, lines)
        described = " ".join(text.text for text in placemark.all("description"))
        if re.search(r"\d ?km\b|length|distance", described, re.IGNORECASE):
            survey.skipped["description(s) that may state a length; ExtendedData is read"] += 1
    elif not points:
        survey.skipped["placemark(s) that are neither points nor lines"] += 1
    else:
        for point in points:
            survey.add_point(placemark.place, own, point)


class Kml(Reader):
    """KML and KMZ: points are sites, and lines are links."""

    def confidence(self, path: Path, head: str) -> float:
        named = path.suffix.lower() in (".kml", ".kmz")
        if root_tag(head) == "kml" or (head.startswith("PK") and (named or ".kml" in head[:200])):
            return 1.0
        return 0.3 if named else 0.0

    def read(self, path: Path) -> Network:
        notices: list[str] = []
        if (data := files.read_bytes(path)).startswith(ZIP_SIGNATURE):
            roots = [tree_of(content) for content in _unpacked(data)]
        else:
            root, notices = parse_xml(path)
            roots = [root]
        with renaming(self, notices) as renamer:
            names = (name.text.strip() for name in roots[0].all("Document", "name"))
            survey = Survey(renamer, next(names, None))
            for element in (element for root in roots for element in root.descendants()):
                if element.tag == "Placemark":
                    with at(element.place):
                        _add_placemark(survey, element)
                elif element.tag == "NetworkLink":
                    survey.skipped["link(s) to other KML files, which are never fetched"] += 1
            return survey.network()
