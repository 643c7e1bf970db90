"""What the user should know about how the study was made."""

from dataclasses import dataclass, field

from domain.data.problems import Problem, warning


@dataclass
class Remarks:
    warnings: list[Problem] = field(default_factory=list)  # these may make the study wrong
    notes: list[Problem] = field(default_factory=list)

    def warn(self, message: str, remedy: str = "") -> None:
        self.warnings.append(warning(None, message, remedy))

    def note(self, message: str, remedy: str = "") -> None:
        self.notes.append(warning(None, message, remedy))

    def say(self, is_serious: bool, message: str, remedy: str = "") -> None:
        (self.warn if is_serious else self.note)(message, remedy)

    def copy(self) -> "Remarks":
        return Remarks([*self.warnings], [*self.notes])
