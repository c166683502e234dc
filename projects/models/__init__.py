from projects.models.discussion import Attachment, Comment
from projects.models.estimate import EquipmentLine, Estimate, EstimateLine, Finding, OtherFund, ServedDistrict, Stage
from projects.models.inventory import Inventory, InventoryCounty, InventoryEvent
from projects.models.ledger import ImportChoice, LedgerChange, Voucher
from projects.models.money import FundsEntry
from projects.models.notice import Notice
from projects.models.project import Project
from projects.models.record import Action, Event, StoredReport, UnprintedReport
from projects.models.round import Round
from projects.models.tracts import PriorityTract, TractList

__all__ = [
    "Action",
    "Attachment",
    "Comment",
    "EquipmentLine",
    "Estimate",
    "EstimateLine",
    "Event",
    "Finding",
    "FundsEntry",
    "ImportChoice",
    "Inventory",
    "InventoryCounty",
    "InventoryEvent",
    "LedgerChange",
    "Notice",
    "OtherFund",
    "PriorityTract",
    "Project",
    "Round",
    "ServedDistrict",
    "Stage",
    "StoredReport",
    "TractList",
    "UnprintedReport",
    "Voucher",
]
