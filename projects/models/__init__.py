from projects.models.estimate import Estimate, EstimateLine, Finding, OtherFund, ServedDistrict, Stage
from projects.models.ledger import ImportChoice, LedgerChange, Voucher
from projects.models.project import Project
from projects.models.record import Action, Event, StoredReport
from projects.models.round import Round
from projects.models.tracts import PriorityTract, TractList

__all__ = [
    "Action",
    "Estimate",
    "EstimateLine",
    "Event",
    "Finding",
    "ImportChoice",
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
