"""JSON Schemas of the YAML files, for editors."""

from typing import Any

from pydantic.json_schema import models_json_schema

from sim.spec.app import App
from sim.spec.base import Spec
from sim.spec.catalog import Kind
from sim.spec.profile import Profile
from sim.spec.scenario import Heading
from sim.spec.steps.base import Step, step_types

Schema = dict[str, Any]
DIALECT = "https://json-schema.org/draft/2020-12/schema"
EXTENDS = {"type": "string", "description": "A shipped name or a path to start from."}


def schema(kind: Kind) -> Schema:
    roots: dict[Kind, type[Spec]] = {"profile": Profile, "app": App, "scenario": Heading}
    steps = list(step_types().values()) if kind == "scenario" else []
    models: list[type[Spec]] = [roots[kind], *steps, *([App] if steps else [])]
    references, whole = models_json_schema([(model, "validation") for model in models])
    definitions = whole["$defs"]
    names = {model: found["$ref"].rpartition("/")[2] for (model, _), found in references.items()}
    for name in definitions.keys() - {names[step] for step in steps}:
        definitions[name].pop("required", None)  # what a file extends may supply any key
    for model in names.keys() & {roots[kind], App}:
        definitions[names[model]]["properties"]["extends"] = EXTENDS
    root = definitions.pop(names[roots[kind]])
    if steps:
        forms = [form for step in steps for form in _forms(step, names[step], definitions)]
        definitions["Step"] = {"$dynamicAnchor": "step", "anyOf": forms}
        root["properties"] |= {
            "set": {"type": "object", "description": "Changes to the profile, by dotted key."},
            "apps": {"type": "object", "additionalProperties": {"$ref": "#/$defs/App"}},
            "steps": {"type": "array", "items": {"$ref": "#/$defs/Step"}},
        }
    return {"$schema": DIALECT, **root, "title": f"droidsim {kind}", "$defs": definitions}


def _forms(step: type[Step], name: str, definitions: Schema) -> list[Schema]:
    """`verb: {...}`, `verb: value`, and the bare verb if it needs nothing."""
    definition = definitions[name]
    values: list[Schema] = [{"$ref": f"#/$defs/{name}"}]
    if step.shorthand:
        values.append(definition["properties"][step.shorthand])
    about = {"description": definition.get("description", "")}
    keyed = {
        "type": "object",
        "properties": {step.verb: {"anyOf": values, **about}},
        "required": [step.verb],
        "additionalProperties": False,
    }
    return [keyed] if definition.get("required") else [keyed, {"const": step.verb, **about}]
