"""Every key of `program.toml`, found from its models, so that a new one needs no entry here."""

from relgrowth.schemas.config.program import ProgramConfig


def keys():
    """Each key's path. A 0 stands for a list's first item, and "x" for a name of the user's."""
    schema = ProgramConfig.model_json_schema()

    def walk(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        yield path
        for each in node.get("anyOf", ()):
            yield from walk(each, path)
        for name, child in node.get("properties", {}).items():
            yield from walk(child, (*path, name))
        for step, kind in ((0, "items"), ("x", "additionalProperties")):
            if isinstance(node.get(kind), dict):
                yield from walk(node[kind], (*path, step))

    return [path for path in dict.fromkeys(walk(schema, ())) if path]


def with_value(table, path, value):
    """A copy of a table in which a key has a value, and the tables above it exist."""
    if not path:
        return value
    step, *rest = path
    if step == 0:
        first, *others = table if isinstance(table, list) and table else [None]
        return [with_value(first, rest, value), *others]
    table = table if isinstance(table, dict) else {}
    return table | {step: with_value(table.get(step), rest, value)}
