from projects.models.estimate import EquipmentLine, Estimate, EstimateLine, Finding, OtherFund, ServedDistrict, Stage
from projects.models.inventory import Inventory, InventoryCounty, InventoryEvent
from projects.models.ledger import ImportChoice, LedgerChange, Voucher
from projects.models.project import Project
from projects.models.record import Action, Event, StoredReport
from projects.models.round import Round
from projects.models.tracts import PriorityTract, TractList

__all__ = [
    "Action",
    "EquipmentLine",
    "Estimate",
    "EstimateLine",
    "Event",
    "Finding",
    "ImportChoice",
    "Inventory",
    "InventoryCounty",
    "InventoryEvent",
    "LedgerChange",
    "OtherFund",
    "PriorityTract",
    "Project",
    "Round",
    "ServedDistrict",
    "Stage",
    "StoredReport",
    "TractList",
    "Voucher",
]
