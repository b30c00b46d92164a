"""AndroidManifest.xml in its binary form.

apkInspector decodes the elements. Chunks and strings are framed here first, since its own search
for them is unbounded on a damaged file. References into resources.arsc are not followed: such an
attribute keeps its default.
"""

import io
import logging
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, cast, get_args

from sim.errors import InputError
from sim.results.apk import Component, ComponentKind, Manifest

_XML, _STRINGS, _RESOURCE_IDS, _START, _END = 0x3, 0x1, 0x180, 0x102, 0x103
_STRING, _FIRST_INT, _LAST_INT = 0x03, 0x10, 0x1F
_UTF8 = 0x100
_PRIVATE_PROVIDERS = 17  # the target API from which a provider is not exported unless it says so
_LONGEST = 1024  # characters of a string that are kept; no name that matters is longer
# Android finds its own attributes by these ids, so obfuscators are free to blank their names.
_ATTRIBUTES = {
    0x01010003: "name",
    0x01010006: "permission",
    0x0101000B: "sharedUserId",
    0x0101000C: "hasCode",
    0x0101000D: "persistent",
    0x0101000E: "enabled",
    0x0101000F: "debuggable",
    0x01010010: "exported",
    0x01010011: "process",
    0x01010018: "authorities",
    0x0101020C: "minSdkVersion",
    0x0101021B: "versionCode",
    0x0101021C: "versionName",
    0x01010270: "targetSdkVersion",
    0x01010271: "maxSdkVersion",
    0x0101028E: "required",
    0x0101035A: "largeHeap",
}


@dataclass
class _Element:
    tag: str = ""
    attributes: dict[str, str | int] = field(default_factory=dict)
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> "_Element":
        return next(iter(self.all(tag)), _Element())

    def names(self, tag: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (child.text("name") for child in self.all(tag)))))

    def text(self, name: str) -> str:
        value = self.attributes.get(name)
        return value if isinstance(value, str) else ""

    def number(self, name: str, default: int) -> int:
        value = self.attributes.get(name)
        return value if isinstance(value, int) else default

    def flag(self, name: str, default: bool = False) -> bool:
        return bool(self.number(name, default))


def read_manifest(data: bytes, where: str) -> Manifest:
    if data[:2] != _XML.to_bytes(2, "little"):
        raise InputError.at(where, "is not binary XML; aapt compiles it when it packages an app")
    try:
        root = _parse(data).first("manifest")
    except (IndexError, ValueError, struct.error):
        raise InputError.at(where, "is corrupt: a chunk or string does not fit") from None
    package = root.text("package")
    if not package:
        raise InputError.at(where, "names no package")
    sdk, application = root.first("uses-sdk"), root.first("application")
    process = _process(application, package, package)
    minimum = sdk.number("minSdkVersion", 1)
    target = sdk.number("targetSdkVersion", minimum)
    needed = [
        library for library in application.all("uses-library") if library.flag("required", True)
    ]
    return Manifest(
        package=package,
        version_code=root.number("versionCode", 0),
        version_name=root.text("versionName"),
        min_sdk=minimum,
        target_sdk=target,
        max_sdk=sdk.number("maxSdkVersion", 0) or None,
        codename=sdk.text("minSdkVersion") or sdk.text("targetSdkVersion"),
        shared_user_id=root.text("sharedUserId"),
        process=process,
        persistent=application.flag("persistent"),
        large_heap=application.flag("largeHeap"),
        debuggable=application.flag("debuggable"),
        has_code=application.flag("hasCode", True),
        permissions=root.names("uses-permission"),
        libraries=tuple(library.text("name") for library in needed),
        components=tuple(_components(application, package, process, target)),
    )


def _components(
    application: _Element, package: str, process: str, target: int
) -> Iterator[Component]:
    for element in application.children:
        kind = element.tag.removesuffix("-alias")
        name = element.text("name")
        if kind not in get_args(ComponentKind) or not name or not element.flag("enabled", True):
            continue
        filters = element.all("intent-filter")
        yield Component(
            kind=cast(ComponentKind, kind),
            name=f"{package}.{name.lstrip('.')}" if name.find(".") <= 0 else name,
            process=_process(element, package, process),
            launcher=kind == "activity" and any(map(_launches, filters)),
            exported=element.flag(
                "exported", target < _PRIVATE_PROVIDERS if kind == "provider" else bool(filters)
            ),
            permission=element.text("permission") or application.text("permission"),
            actions=_gathered(filters, "action"),
            categories=_gathered(filters, "category"),
            authorities=tuple(filter(None, element.text("authorities").split(";"))),
        )


def _gathered(filters: list[_Element], tag: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for element in filters for name in element.names(tag)))


def _launches(intent_filter: _Element) -> bool:
    main = "android.intent.action.MAIN" in intent_filter.names("action")
    return main and "android.intent.category.LAUNCHER" in intent_filter.names("category")


def _process(element: _Element, package: str, default: str) -> str:
    name = element.text("process") or default
    return package + name if name.startswith(":") else name


def _parse(data: bytes) -> _Element:
    axml, stack = _library(), [_Element()]
    strings = _Strings(b"")
    ids: list[int] = []
    for kind, chunk in _chunks(data):
        file = io.BytesIO(chunk)
        if kind == _STRINGS:
            strings = _Strings(chunk)
        elif kind == _RESOURCE_IDS:
            ids = axml.XmlResourceMapType.parse(file).resids
        elif kind == _START:
            header = axml.ResXMLHeader.parse(file)
            if struct.unpack_from("<H", chunk, file.tell() + 10)[0] < 20:  # an attribute's size
                raise ValueError
            element = _element(axml.XmlStartElement.parse(file, header), strings, ids)
            stack[-1].children.append(element)
            stack.append(element)
        elif kind == _END and len(stack) > 1:
            stack.pop()
    return stack[0]


def _element(start: Any, strings: "_Strings", ids: list[int]) -> _Element:
    element = _Element(strings[start.attrext[1]])
    for attribute in start.attributes:
        index, value = attribute.name_index, attribute.typed_value_data
        name = (index < len(ids) and _ATTRIBUTES.get(ids[index])) or strings[index]
        if attribute.typed_value_datatype == _STRING:
            element.attributes[name] = strings[value]
        elif _FIRST_INT <= attribute.typed_value_datatype <= _LAST_INT:
            element.attributes[name] = value
    return element


def _chunks(data: bytes) -> Iterator[tuple[int, bytes]]:
    at, end = struct.unpack_from("<2xHI", data)
    while at < end:
        kind, header, size = struct.unpack_from("<2HI", data, at)
        if not 8 <= header <= size <= len(data) - at:
            raise ValueError
        yield kind, data[at : at + size]
        at += size


class _Strings:
    """A string pool, decoded on demand."""

    def __init__(self, chunk: bytes) -> None:
        self.chunk = chunk

    def __getitem__(self, index: int) -> str:
        chunk = self.chunk
        header, count, flags, start = struct.unpack_from("<2xH4xI4x2I", chunk)
        if index >= count:
            raise IndexError
        at = start + struct.unpack_from("<I", chunk, header + 4 * index)[0]
        width = 1 if flags & _UTF8 else 2
        length, at = self._length(at, width)
        if width == 1:  # UTF-8 gives characters first, and then bytes
            length, at = self._length(at, width)
        text = chunk[at : at + width * min(length, _LONGEST)]
        return text.decode("utf-8" if width == 1 else "utf-16-le", "replace")

    def _length(self, at: int, width: int) -> tuple[int, int]:
        first, second = struct.unpack_from("<2B" if width == 1 else "<2H", self.chunk, at)
        more = 1 << 8 * width - 1
        if first & more:
            return (first - more) << 8 * width | second, at + 2 * width
        return first, at + width


@cache
def _library() -> Any:
    """Importing it would switch the root logger to DEBUG, unless that has a handler already."""
    placeholder = logging.NullHandler()
    logging.root.addHandler(placeholder)
    try:
        from apkInspector import axml  # type: ignore[import-untyped]
    finally:
        logging.root.removeHandler(placeholder)
    return axml
