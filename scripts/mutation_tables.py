"""Reading the tables in tests/truth/mutations/, and applying a mutation to a module's syntax tree.

A table has comments, which start with #, and lines of these two kinds:

    @ source file, then the tests that must notice the mutations below
    Lemma 1: a name :: Class.function :: code => its replacement

The code is one expression, or statements in a row, and `\\n` stands for a line break. It must occur
exactly once in the named function or class; the scope `module` is the whole file. It is compared as a
syntax tree, so its layout does not matter. It also goes on matching when a local variable is renamed:
a name that has left the scope may stand for one of the scope's local variables.
"""

from __future__ import annotations

import ast
import builtins
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TABLES = Path("tests/truth/mutations")
WHOLE_FILE = "module"

Renaming = dict[str, str]
"""For a name in the table, the local variable that it stands for."""


@dataclass(frozen=True)
class Mutation:
    name: str
    path: str
    scope: str
    old: str
    new: str
    tests: tuple[str, ...]
    table: str

    def applied(self, root: Path) -> str:
        """Return the weakened source. Raise ValueError if the mutation no longer fits the source."""
        try:
            source = (root / self.path).read_text(encoding="utf-8")
            return mutated(source, self.scope, self.old, self.new)
        except (OSError, SyntaxError, ValueError) as error:
            raise ValueError(f"{self.name}: in {self.path}, {error}") from None

    def matches(self, word: str) -> bool:
        return word in self.name or word in self.path or word in self.table


def read_table(table: Path) -> Iterator[Mutation]:
    path = ""
    tests: list[str] = []
    for number, line in enumerate(table.read_text(encoding="utf-8").splitlines(), 1):
        if line.startswith("@ "):
            path, *tests = line[2:].split()
        elif line and not line.startswith("#"):
            fields = line.split(" :: ")
            if len(fields) != 3 or fields[2].count(" => ") != 1 or not tests:
                expected = "'name :: function :: old => new' under '@ file tests'"
                raise ValueError(f"{table.name}:{number}: expected {expected}")
            name, scope, change = fields
            old, new = (text.replace("\\n", "\n") for text in change.split(" => "))
            yield Mutation(name, path, scope, old, new, tuple(tests), table.name)


def read_tables(root: Path) -> list[Mutation]:
    return [mutation for table in sorted((root / TABLES).glob("*.txt")) for mutation in read_table(table)]


def _find_scope(module: ast.Module, dotted_name: str) -> ast.AST:
    scope: ast.Module | ast.FunctionDef | ast.ClassDef = module
    for name in [] if dotted_name == WHOLE_FILE else dotted_name.split("."):
        definitions = [node for node in scope.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
        named = [node for node in definitions if node.name == name]
        if not named:
            raise ValueError(f"there is no {dotted_name}")
        scope = named[-1]
    return scope


def _bound_names(tree: ast.AST) -> set[str]:
    """Return the names that are assigned, or are arguments, anywhere in the tree."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, ast.arg):
            names.add(node.arg)
    return names


def _used_names(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _global_names(module: ast.Module) -> set[str]:
    names = set(dir(builtins))
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names.update(alias.asname or alias.name for alias in node.names)
        else:
            names.update(_bound_names(node))
    return names


@dataclass(frozen=True)
class _Comparison:
    """Compares syntax trees. Each of the `departed` names may stand for one of the `candidates`."""

    departed: set[str]
    candidates: set[str]

    def agree(self, pattern: object, code: object, renaming: Renaming) -> bool:
        """Return whether the code is the pattern, and note in `renaming` what that takes."""
        if type(pattern) is not type(code):
            return False
        if isinstance(pattern, list) and isinstance(code, list):
            pairs = zip(pattern, code, strict=False)
            return len(pattern) == len(code) and all(self.agree(*pair, renaming) for pair in pairs)
        if isinstance(pattern, ast.Name) and isinstance(code, ast.Name) and pattern.id in self.departed:
            if pattern.id not in renaming and code.id in self.candidates - set(renaming.values()):
                renaming[pattern.id] = code.id
            return renaming.get(pattern.id) == code.id
        if isinstance(pattern, ast.AST):
            fields = (field for field in pattern._fields if field != "ctx")
            return all(self.agree(getattr(pattern, name), getattr(code, name), renaming) for name in fields)
        return pattern == code


@dataclass(frozen=True)
class _Place:
    """A field of a node, or, if the field is a list, the items in `span`."""

    parent: ast.AST
    field: str
    span: slice | None

    @property
    def code(self) -> list[ast.AST]:
        value = getattr(self.parent, self.field)
        return [value] if self.span is None else list(value[self.span])

    def put(self, code: list[ast.AST]) -> None:
        if self.span is None:
            (single,) = code
            setattr(self.parent, self.field, single)
        else:
            getattr(self.parent, self.field)[self.span] = code


def _places(scope: ast.AST, length: int) -> Iterator[_Place]:
    """Yield each child in the scope, and each run of this length in a list of children."""
    for parent in ast.walk(scope):
        for field, value in ast.iter_fields(parent):
            if isinstance(value, list):
                for start in range(len(value) - length + 1):
                    yield _Place(parent, field, slice(start, start + length))
            elif isinstance(value, ast.AST):
                yield _Place(parent, field, None)


def _sole_expression(tree: ast.Module) -> ast.expr | None:
    first = tree.body[0] if len(tree.body) == 1 else None
    return first.value if isinstance(first, ast.Expr) else None


def mutated(source: str, scope_name: str, old: str, new: str) -> str:
    """Return the source with `new` in place of `old`. Raise ValueError unless `old` occurs once."""
    module = ast.parse(source)
    scope = _find_scope(module, scope_name)
    old_tree = ast.parse(old)
    new_tree = ast.parse(new)
    if ast.dump(old_tree) == ast.dump(new_tree):
        raise ValueError("nothing changes")
    pattern: list[ast.AST] = list(old_tree.body)
    replacement: list[ast.AST] = list(new_tree.body)
    old_expression = _sole_expression(old_tree)
    new_expression = _sole_expression(new_tree)
    if old_expression and new_expression:
        pattern = [old_expression]
        replacement = [new_expression]

    local_names = _bound_names(scope)
    known = local_names | _used_names(scope) | _global_names(module)
    in_table = _used_names(old_tree) | _used_names(new_tree)
    comparison = _Comparison(departed=in_table - known, candidates=local_names - in_table)
    found = []
    for place in _places(scope, len(pattern)):
        renaming: Renaming = {}
        if comparison.agree(pattern, place.code, renaming):
            found.append((place, renaming))
    if len(found) != 1:
        raise ValueError(f"{old!r} occurs {len(found)} times in {scope_name}")

    place, renaming = found[0]
    for node in ast.walk(new_tree):
        if isinstance(node, ast.Name):
            node.id = renaming.get(node.id, node.id)
    if unknown := _used_names(new_tree) - known - _bound_names(new_tree):
        raise ValueError(f"the replacement uses {', '.join(sorted(unknown))}, which {scope_name} lacks")
    place.put(replacement)
    weakened = ast.unparse(module)
    compile(weakened, scope_name, "exec")
    return weakened
