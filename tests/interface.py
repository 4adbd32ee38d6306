"""Lists the names, arguments, flags and routes of the Annexa that is imported, one to a line."""

import argparse
import dataclasses
import inspect
from importlib import import_module

import annexa
from annexa.cli.main import COMMANDS
from annexa.web.app import build_app


def _arguments(name, function):
    yield f"python {name}"
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"python {name} takes {argument.name} at {place}"
        if argument.name != "self":
            yield f"python {name} takes {argument.name}"


def _python():
    for name in annexa.__all__:
        thing = getattr(annexa, name)
        if not inspect.isclass(thing):
            yield from _arguments(name, thing)
            continue
        yield f"python {name}"
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        for member in {*dir(thing), *(field.name for field in fields)} - {*dir(Exception)}:
            if not member.startswith("_"):
                value, full = getattr(thing, member, None), f"{name}.{member}"
                is_method = inspect.isfunction(value)
                yield from _arguments(full, value) if is_method else [f"python {full}"]


def _commands():
    for command, (module, _) in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"annexa.cli.commands.{module}").configure(parser)
        yield f"command {command}"
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"command {command} {flag}"
                yield from (f"command {command} {flag} {word}" for word in action.choices or ())


def _routes():
    for path, methods in build_app([], 1).openapi()["paths"].items():
        for method, route in methods.items():
            yield f"route {method} {path}"
            yield from (f"route {method} {path} {p['name']}" for p in route.get("parameters", ()))


def interface():
    return sorted({*_python(), *_commands(), *_routes()})


if __name__ == "__main__":
    print(*interface(), sep="\n")
