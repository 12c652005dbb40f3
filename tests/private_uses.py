"""Find where a package's source reaches into a library's private parts, or patches a library."""

import ast
import inspect
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from importlib import import_module
from typing import NamedTuple

OUR_PACKAGES = ("sstcore", "dashboard")
# Public in spite of the underscore, each with where it is documented.
DOCUMENTED_HOOKS = {
    "_asdict": "Python's library reference, collections.namedtuple",
    "_fields": "Python's library reference, collections.namedtuple",
    "_replace": "Python's library reference, collections.namedtuple",
    "os._exit": "Python's library reference, os",
    "_repr_*_": "IPython, Integrating your objects with IPython",
    "_esm": "Panel's reference gallery, JSComponent",
    "_stylesheets": "Panel's reference gallery, JSComponent",
    "_handle_msg": "Panel's reference gallery, JSComponent",
    "_send_msg": "Panel's reference gallery, JSComponent",
}
_PATCHES_JAVASCRIPT = re.compile(r"Bokeh\s*\.\s*require\b|\.prototype\b")
_CHANGES_BY_NAME = {"setattr", "delattr", "__setattr__"}
_LOOKS_UP_BY_NAME = {"getattr", "hasattr", "attrgetter", "methodcaller", *_CHANGES_BY_NAME}
_IMPORTS_BY_NAME = {"import_module", "__import__"}


class PrivateUse(NamedTuple):
    file: str
    line: int
    kind: str
    name: str


def private_uses(sources: dict[str, str]) -> list[PrivateUse]:
    """List the private uses in one package, given the text of each of its files by name."""
    modules = [Module(file, text) for file, text in sources.items() if file.endswith(".py")]
    defined = {name for module in modules for name in module.definitions()}
    uses: list[PrivateUse] = []
    for module in modules:
        uses += _private_imports(module)
        uses += _private_attributes(module, defined)
        uses += _private_options(module, defined)
        uses += _overrides(module, modules)
        uses += _monkeypatches(module)
        for node in module.nodes:
            if _is_text(node):
                uses += _javascript_patches(module.file, node.value, node.lineno)
    for file, text in sources.items():
        if not file.endswith(".py"):
            uses += _javascript_patches(file, text, first_line=1)
    return sorted(set(uses))


class Module:
    """One Python file, and the names by which it knows libraries."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.nodes = list(ast.walk(ast.parse(text)))
        self.classes = [node for node in self.nodes if isinstance(node, ast.ClassDef)]
        # The line and dotted name of each import from a library.
        self.imports: list[tuple[int, str]] = []
        self._libraries: dict[str, str] = {}
        for node in self.nodes:
            self._note_import(node)
        for node in self.nodes:
            self._note_alias(node)

    def _note_import(self, node: ast.AST) -> None:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                if top not in OUR_PACKAGES:
                    self.imports.append((node.lineno, alias.name))
                    self._libraries[alias.asname or top] = alias.name if alias.asname else top
        elif isinstance(node, ast.ImportFrom) and _is_library(node.module) and not node.level:
            for alias in node.names:
                dotted = f"{node.module}.{alias.name}"
                self.imports.append((node.lineno, dotted))
                self._libraries[alias.asname or alias.name] = dotted
        elif _called_name(node) in _IMPORTS_BY_NAME:
            self.imports += [(node.lineno, name) for name in _texts(node) if _is_library(name)]

    def _note_alias(self, node: ast.AST) -> None:
        if isinstance(node, ast.Assign) and (dotted := self.library_name(node.value)):
            for target in node.targets:
                if isinstance(target, ast.Name):
                    self._libraries.setdefault(target.id, dotted)

    def library_name(self, node: ast.AST) -> str | None:
        """Give the full dotted name of an expression, if it names something in a library."""
        if isinstance(node, ast.Name):
            return self._libraries.get(node.id)
        if isinstance(node, ast.Attribute) and (owner := self.library_name(node.value)):
            return f"{owner}.{node.attr}"
        return None

    def definitions(self) -> Iterator[str]:
        """Yield the members of the module's classes, and the names at its top."""
        yield from (name for _, name in _bound_in(self.nodes[0].body))
        for definition in self.classes:
            yield from (name for _, name in _members(definition))


def _is_library(dotted: str | None) -> bool:
    return dotted is not None and dotted.partition(".")[0] not in OUR_PACKAGES


def _is_private(name: str, dotted: str | None = None) -> bool:
    if not name.startswith("_") or (name.startswith("__") and name.endswith("__")):
        return False
    return not any(fnmatchcase(name, hook) or dotted == hook for hook in DOCUMENTED_HOOKS)


def _is_text(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _texts(call: ast.Call) -> list[str]:
    """List the strings that may name something: those among a call's first two arguments."""
    return [argument.value for argument in call.args[:2] if _is_text(argument)]


def _called_name(node: ast.AST) -> str | None:
    return _last_name(node.func) if isinstance(node, ast.Call) else None


def _last_name(node: ast.AST) -> str | None:
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else None


def _is_own_instance(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id in ("self", "cls")


def _is_namespace(node: ast.AST) -> bool:
    return _called_name(node) == "vars" or _last_name(node) == "__dict__"


def _bound_in(body: list[ast.stmt]) -> Iterator[tuple[int, str]]:
    """Yield the line and name of each definition and assignment in a block."""
    for statement in body:
        if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield statement.lineno, statement.name
            continue
        for node in ast.walk(statement):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                yield node.lineno, node.id


def _members(definition: ast.ClassDef) -> Iterator[tuple[int, str]]:
    """Yield the line and name of all that a class defines, or sets on its instances."""
    yield from _bound_in(definition.body)
    for node in ast.walk(definition):
        is_stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_stored and _is_own_instance(node.value):
            yield node.lineno, node.attr


def _private_imports(module: Module) -> Iterator[PrivateUse]:
    for line, dotted in module.imports:
        if any(_is_private(part, dotted) for part in dotted.split(".")):
            yield PrivateUse(module.file, line, "import", dotted)


def _attributes_named(node: ast.AST) -> Iterator[tuple[ast.AST, str]]:
    """Yield the owner and name of each attribute that a node names, in code or in a string."""
    if isinstance(node, ast.Attribute):
        yield node.value, node.attr
    elif _called_name(node) in _LOOKS_UP_BY_NAME:
        for text in _texts(node):
            yield from ((node.args[0], name) for name in text.split("."))
    elif isinstance(node, ast.Subscript) and _is_namespace(node.value) and _is_text(node.slice):
        yield node.value, node.slice.value


def _private_attributes(module: Module, defined: set[str]) -> Iterator[PrivateUse]:
    for node in module.nodes:
        for owner, name in _attributes_named(node):
            library = module.library_name(owner)
            if _is_private(name, f"{library}.{name}") and (library or name not in defined):
                yield PrivateUse(module.file, node.lineno, "attribute", name)


def _private_options(module: Module, defined: set[str]) -> Iterator[PrivateUse]:
    for node in module.nodes:
        name = node.arg if isinstance(node, ast.keyword) else None
        if name and _is_private(name) and name not in defined:
            yield PrivateUse(module.file, node.lineno, "option", name)


def _resolve(dotted: str) -> object:
    """Find what a name means. As in code, `panel.config` is the attribute, not the module."""
    parent, _, name = dotted.rpartition(".")
    if not parent:
        return import_module(name)
    owner = _resolve(parent)
    if inspect.ismodule(owner) and not hasattr(owner, name):
        return import_module(dotted)
    return getattr(owner, name)


def _library_bases(definition: ast.ClassDef, home: Module, modules: list[Module]) -> list[type]:
    """List the library classes that a class inherits from, through classes of ours too."""
    bases = []
    for base in definition.bases:
        named = base.value if isinstance(base, ast.Subscript) else base
        if dotted := home.library_name(named):
            bases.append(_resolve(dotted))
            continue
        for module in modules:
            for parent in module.classes:
                if parent.name == _last_name(named) and parent is not definition:
                    bases += _library_bases(parent, module, modules)
    return bases


def _overrides(module: Module, modules: list[Module]) -> Iterator[PrivateUse]:
    for definition in module.classes:
        bases = _library_bases(definition, module, modules)
        for line, name in _members(definition):
            if _is_private(name) and any(hasattr(base, name) for base in bases):
                yield PrivateUse(module.file, line, "override", name)


def _is_library_module_or_class(node: ast.AST, module: Module) -> bool:
    """Tell these from a library's instances, such as its settings, which are there to be set."""
    if _called_name(node) == "type" and node.args:
        return module.library_name(node.args[0]) is not None
    if not (dotted := module.library_name(node)):
        return False
    try:
        owner = _resolve(dotted)
    except ImportError:
        return True
    except AttributeError:
        # It exists only while the program runs, as a session's document does.
        return False
    return inspect.ismodule(owner) or inspect.isclass(owner)


def _monkeypatches(module: Module) -> Iterator[PrivateUse]:
    for node in module.nodes:
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
            owner = node.value
        elif _called_name(node) in _CHANGES_BY_NAME and node.args:
            owner = node.args[0]
        else:
            continue
        if _is_library_module_or_class(owner, module):
            yield PrivateUse(module.file, node.lineno, "monkeypatch", ast.unparse(node))


def _javascript_patches(file: str, text: str, first_line: int) -> Iterator[PrivateUse]:
    for match in _PATCHES_JAVASCRIPT.finditer(text):
        line = first_line + text.count("\n", 0, match.start())
        yield PrivateUse(file, line, "javascript", match[0])
