"""Pretraining on other subjects, with and without fine-tuning (Zablocki et al., section 2.2)."""

from __future__ import annotations

from torch import Tensor

from cl_eeg.strategies import EarlyStopped, Experience


class PretrainFinetune(EarlyStopped):
    """The "Pretrain-finetune Model": all layers go on training on the target subject.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class Brief(PretrainFinetune):
        ...     epochs, pretrain_epochs = 1, 2
        >>> check_strategy(Brief)
    """

    settings_file = "pretrain_finetune"
    uses_sources = True
    returning_classes = True
    fit_settings = (  # of the pretraining, the only fit that is shared
        *(name for name in EarlyStopped.fit_settings if name not in ("epochs", "batch_size")),
        *("pretrain_epochs", "pretrain_batch_size", "pretrain_patience"),
        *("validation", "monitor", "min_epochs"),
    )

    pretrain_epochs: int
    pretrain_batch_size: int
    pretrain_patience: int

    def pretrain(self, sources: Experience) -> None:
        self.group = sources.group
        super().pretrain(sources)
        del self.group

    def pretrain_on(self, x: Tensor, y: Tensor) -> None:
        self.converge(x, y, self.pretrain_epochs, self.pretrain_batch_size, self.pretrain_patience)


class PretrainOnly(PretrainFinetune):
    """The "Pre-train Model": the target's training trials serve only to align it.

    Without source subjects, the first experience stands in for them, and no later class is learned.
    """

    settings_file = "pretrain_only"
    returning_classes = True
    known: int | None = None  # how many classes it was trained on, if not on all

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if self.origin is None and not self.old:
            super().train_on(x, y)
            self.known = self.seen
        else:
            self.epochs_run = 0

    def scores(self, x: Tensor) -> Tensor:
        return super().scores(x)[:, : self.known]
