"""The variables of rules.mk: assignments and conditionals, and no more of make than that."""

import re

_ASSIGNMENT = re.compile(r"(?:(?:override|export)\s+)?(\w+)\s*([:+?]?)=(.*)")
_CONDITIONAL = re.compile(r"(else\s+)?if(n?)(eq|def)\b(.*)")
_MAX_VALUE = 10_000


def read_rules(text: str, variables: dict[str, str]) -> None:
    """Apply a makefile's assignments to `variables`."""
    branches: list[list[bool]] = []  # for each open conditional, whether each of its branches so far holds
    for raw_line in text.replace("\\\n", " ").split("\n"):
        line = raw_line[:_MAX_VALUE].partition("#")[0].strip()
        if conditional := _CONDITIONAL.fullmatch(line):
            chained, negated, test, operands = conditional.groups()
            if not chained or not branches:
                branches.append([])
            branches[-1].append(_holds(test, _expand(operands, variables).strip(), variables) != bool(negated))
        elif line == "else" and branches:
            branches[-1].append(True)
        elif line == "endif":
            del branches[-1:]
        elif (assignment := _ASSIGNMENT.fullmatch(line)) and all(b[-1] and not any(b[:-1]) for b in branches):
            name, kind, value = assignment.groups()
            if kind != "?" or name not in variables:
                before = variables.get(name, "") if kind == "+" else ""
                variables[name] = f"{before} {_expand(value, variables).strip()}".strip()[:_MAX_VALUE]


def _expand(text: str, variables: dict[str, str]) -> str:
    text = re.sub(r"\$[({](\w+)[)}]", lambda match: variables.get(match[1], ""), text)[:_MAX_VALUE]
    return re.sub(r"\$\(strip\s([^()]*)\)", lambda match: match[1].strip(), text)


def _holds(test: str, operands: str, variables: dict[str, str]) -> bool:
    if test == "def":
        return bool(variables.get(operands))
    sides = operands[1:-1].split(",") if operands.startswith("(") else operands.split()
    return len({side.strip(" \t\"'") for side in sides}) == 1
