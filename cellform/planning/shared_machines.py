"""Machines that serve the whole plant, and are best left outside the cells."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

from cellform.names import natural_order
from cellform.plant import Plant

WIDELY_USED = 0.5
SERVICE_USED = 0.2
FEWEST_PARTS = 5
_SERVICE = re.compile(
    r"(?<![^\W\d_])(heat.?treat|furnace|oven|pack|wash|paint|plating|anodi[sz]|galvani|coating|inspect|quality|shipping"
    r"|(qc|qa|qs|cmm|four)(?![^\W\d_])|traitement therm|emballage|lavage|peinture|contrôle|expédition"
    r"|tratam\w+ t[eé]rmico|horno|forno|embala|empaque|lavado|pintura|inspec[cç]|calidad|qualidade"
    r"|imballa|lavaggio|verniciat|collaudo|pakowa|kontrola|термообр|упаков|мойк|окрас|контрол|отк\b)"
    r"|härte|wärmebehandl|ofen|verpack|wasch|lackier|beschicht|prüf|kontrolle|qualität|versand"
    r"|热处理|熱処理|包装|梱包|清洗|洗浄|涂装|塗装|检验|质检|検査|열처리|포장|세척|도장|검사",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SharedCandidate:
    """A machine that may belong in `shared_machines`, with the number and the share of parts that visit it.

    `service` says that its name is that of a service to all families, such as packing or inspection.
    """

    machine: str
    parts: int
    share: float
    service: bool = False

    def __str__(self) -> str:
        return f"{self.machine} serves {self.parts:,} parts ({self.share:.0%})"


def shared_candidates(plant: Plant) -> list[SharedCandidate]:
    """Machines, not yet shared, that serve the plant more than any one family, most used first.

    A service qualifies with 20% of the parts. Any other needs half of them and twice the median machine's, and must
    be the only one of its type: several can be shared out among the cells.
    """
    users = Counter(machine for _, machine in plant.pairs)
    widely = max(WIDELY_USED * len(plant.parts), 2 * median(users.values()))
    found = []
    for machine in plant.cell_machines:
        service = bool(_SERVICE.search(machine))
        least = max(FEWEST_PARTS, SERVICE_USED * len(plant.parts) if service else widely)
        if users[machine] >= least and (service or plant.capacity.has(machine) <= 1):
            found.append(SharedCandidate(machine, users[machine], users[machine] / len(plant.parts), service))
    return sorted(found, key=lambda candidate: (-candidate.parts, natural_order(candidate.machine)))
