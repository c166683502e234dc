"""python -m tests.releases.list_names COMMIT adds a release's public names to public-names.txt."""

import ast
import subprocess
import sys
from pathlib import Path

LIST = Path(__file__).with_name("public-names.txt")


def git(*arguments):
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=True).stdout


def parameters(function):
    """Like "(a, b=, *, c)", where = marks a default."""
    given = function.args
    names = [each.arg for each in given.args if each.arg != "cls"]
    required = len(names) - len(given.defaults)
    written = names[:required] + [f"{name}=" for name in names[required:]]
    if given.kwonlyargs:
        defaults = zip(given.kwonlyargs, given.kw_defaults, strict=True)
        written += ["*", *(f"{each.arg}=" if default else each.arg for each, default in defaults)]
    return f"({', '.join(written)})"


def constants(assignment):
    for node in ast.walk(assignment):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id[0].isupper():
            yield f"{node.id} constant"


def public_names(body, prefix=""):
    for node in body:
        if not prefix and isinstance(node, ast.Assign | ast.AnnAssign):
            yield from constants(node)
        if not isinstance(node, ast.ClassDef | ast.FunctionDef) or node.name.startswith(("_", "Meta")):
            continue
        if isinstance(node, ast.ClassDef):
            yield f"{prefix}{node.name} class"
            yield from public_names(node.body, f"{prefix}{node.name}.")
        elif any("property" in ast.unparse(each) for each in node.decorator_list):
            yield f"{prefix}{node.name} property"
        else:
            yield f"{prefix}{node.name} {parameters(node)}"


def main(commit):
    lines = set(LIST.read_text().splitlines())
    for path in git("ls-tree", "-r", "--name-only", commit, "quantifier", "factors", "projects").split():
        if path.endswith(".py") and not {"migrations", "compat"} & set(path.split("/")) and "settings" not in path:
            module = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            lines.add(f"{module} __name__ module")
            lines.update(f"{module} {name}" for name in public_names(ast.parse(git("show", f"{commit}:{path}")).body))
    LIST.write_text("".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    main(sys.argv[1])
