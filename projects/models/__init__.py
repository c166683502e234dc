from projects.models.estimate import Estimate, EstimateLine, OtherFund, ServedDistrict, Stage
from projects.models.project import Project
from projects.models.record import Action, Event, StoredReport
from projects.models.round import Round

__all__ = [
    "Action",
    "Estimate",
    "EstimateLine",
    "Event",
    "OtherFund",
    "Project",
    "Round",
    "ServedDistrict",
    "Stage",
    "StoredReport",
]
