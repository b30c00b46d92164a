"""The base of every model that users write, and the step from a document to a model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationError,
    ValidationInfo,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails, core_schema

from sim.errors import InputError, Problem, sketch, suggest
from sim.spec.document import Document, Keys


class Spec(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
    )
    misplaced: ClassVar[Mapping[str, str]] = {}  # keys that belong elsewhere, and where


S = TypeVar("S", bound=Spec)


class KeyFault(ValueError):
    """Raised by a model's validator to blame a dotted key, whose line is then reported.

    Of several keys, with spaces between, the one that was given last gets the blame.
    """

    def __init__(self, keys: str, cause: str) -> None:
        super().__init__(cause)
        self.keys = [tuple(dotted.split(".")) for dotted in keys.split()]


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


class _OneOrMore:
    """Lets a list of one be written bare, and says so in the JSON Schema."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_before_validator_function(self._listed, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        many = handler(schema)
        return {"anyOf": [many, many["items"]]} if "items" in many else many

    @staticmethod
    def _listed(value: object) -> object:
        return [value] if isinstance(value, str | Path | dict) else value


def _beside_its_file(path: Path, info: ValidationInfo) -> Path:
    """Make a path relative to the file that gave it, which `extends` may have put far away."""
    document: Document | None = info.context
    if document is None:
        return path
    for keys, value in document.leaves():
        if info.field_name in keys and isinstance(value, str | Path) and Path(value) == path:
            return document.place(keys).folder / path
    return document.place().folder / path


ANY_CASE = BeforeValidator(_lower)
ONE_OR_MORE = _OneOrMore()

Text = Annotated[str, Field(min_length=1, max_length=256)]
AppName = Annotated[Text, ANY_CASE]
Share = Annotated[float, Field(ge=0, le=1)]
HostPath = Annotated[Path, AfterValidator(_beside_its_file)]


def validate(model: type[S], document: Document, label: Keys = (), also: Sequence[str] = ()) -> S:
    """The model, or an InputError with all of the document's mistakes.

    `label` prefixes the keys in messages. `also` names top-level keys that the caller has taken.
    """
    try:
        value = model.model_validate(document.data, context=document)
    except ValidationError as error:
        details = error.errors()
        # A list whose items were all refused is not empty as well.
        parents = {detail["loc"][:-1] for detail in details}
        details = [d for d in details if d["type"] != "too_short" or d["loc"] not in parents]
        found = [_explain(model, document, label, also, detail) for detail in details]
        raise InputError(*document.problems, *found) from None
    if document.problems:
        raise InputError(*document.problems)
    return value


def _explain(
    model: type[Spec], document: Document, label: Keys, also: Sequence[str], error: ErrorDetails
) -> Problem:
    keys, context = error["loc"], error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            cause = f"unknown key; {_unknown_key(model, keys, also)}"
        case "missing":
            cause = "is required"
        case "value_error":
            if isinstance(context["error"], KeyFault):
                keys = document.latest([keys + blamed for blamed in context["error"].keys])
            cause = str(context["error"])
        case "literal_error":
            choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            cause = f"unknown value '{error['input']}'; {suggest(error['input'], choices)}"
        case "model_type" | "dict_type":
            cause = f"must be a mapping of `key: value`, not {sketch(error['input'])}"
        case "tuple_type" | "list_type":
            cause = f"must be a list, not {sketch(error['input'])}"
        case "too_short" | "string_too_short" if context["min_length"] == 1:
            cause = "must not be empty"
        case "too_long":
            cause = f"must have at most {context['max_length']} items"
        case _:
            wanted = error["msg"].replace("Input should", "must").split(", unable")[0]
            cause = f"{wanted[0].lower()}{wanted[1:]}; found {sketch(error['input'])}"
    name = ".".join(str(key) for key in (*label, *keys) if isinstance(key, str))
    return document.problem(keys, f"{name}: {cause}" if name else cause)


def _unknown_key(model: type[Spec], keys: Keys, also: Sequence[str]) -> str:
    key, holder = str(keys[-1]), _model_at(model, keys[:-1])
    if hint := holder.misplaced.get(key):
        return hint
    fields = _fields(holder)
    for name, field in fields.items():
        section = _spec_in(field.annotation)
        if section and key in _fields(section) and section is field.annotation:
            return f"it belongs under '{name}', as {name}.{key}"
    return suggest(key, {*fields, *(also if len(keys) == 1 else ())} - {key})


def _model_at(model: type[Spec], keys: Keys) -> type[Spec]:
    for key in keys:
        if field := _fields(model).get(str(key)):
            model = _spec_in(field.annotation) or model
    return model


def _fields(model: type[Spec]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _spec_in(annotation: Any) -> type[Spec] | None:
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        return annotation
    return next(filter(None, map(_spec_in, get_args(annotation))), None)
