"""A program's open questions, one after another, with each answer written as it is given."""

from pathlib import Path

from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.questions import Answer, Question
from relgrowth.tasks.assess.status import account
from relgrowth.tasks.ingest.batch import in_memory
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.tasks.program.questions import answered


class Interview:
    """The inbox is read afresh after every answer, since one answer can raise or end others.

    Nothing but `program.toml` is written. The next run reads the stored files again under it.
    """

    def __init__(self, path: Path) -> None:
        self.folder = ProgramFolder(path)
        if not self.folder.config.is_file():
            raise RelgrowthError(f'{path} has no program.toml. Make one: relgrowth init "{path}"')
        self._put: set[tuple[str | None, ...]] = set()
        self._read(self._parse(load.read_text(self.folder.config)))

    def next_question(self) -> Question | None:
        """The first open question that has not been put yet."""
        for question in self.account.data.questions:
            name = (question.key, question.file, question.sheet, question.column, question.text)
            if name not in self._put:
                self._put.add(name)
                return question
        return None

    def answer(self, answer: Answer) -> None:
        """Write an answer into `program.toml`, unless that would leave the file invalid."""
        text = answered(load.read_text(self.folder.config), answer)
        config = self._parse(text)
        write_atomically(self.folder.config.resolve(), text.encode())
        self._read(config)

    def _parse(self, text: str) -> ProgramConfig:
        return load.parse(text, ProgramConfig, str(self.folder.config), name=self.folder.name)

    def _read(self, config: ProgramConfig) -> None:
        ledger = in_memory(inbox.scan(self.folder.inbox), config)
        self.deliveries = sorted(ledger.deliveries, key=lambda delivery: delivery.file)
        self.account = account(ledger, config)
