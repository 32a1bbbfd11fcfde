"""How long work tells its caller where it has got to."""

from duizhao.messages import Message
from duizhao.model import Finding


class Progress:
    """Reports nothing. The command line overrides these."""

    def start(self, stage: Message, total: int | None = None) -> None:
        """A new stage begins, with this many steps if that is known."""

    def advance(self, steps: int) -> None:
        """The current stage has gone on."""

    def found(self, finding: Finding) -> None:
        """A finding was made."""

    def note(self, message: Message) -> None:
        """Something was done that the user did not ask for by name."""

    def confirm(self, question: Message, unattended: bool) -> bool:
        """Whether to go on with what the last notes described. `unattended` is the answer if nobody can be asked."""
        return unattended
