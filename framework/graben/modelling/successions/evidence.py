"""All that the surfaces of the structural model are fitted to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.logs import Logs


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the surfaces are fitted to. A `barren` row says that the layer above its surface is missing there."""

    column: Column
    logs: Logs | None
    contacts: Contacts
    barren: Contacts

    def contacts_on(self, *surfaces: int) -> Contacts:
        return self.contacts[np.isin(self.contacts.surface, surfaces)]
