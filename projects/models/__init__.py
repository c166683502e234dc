from projects.models.applicants import Applicant, ApplicantEvent
from projects.models.discussion import Attachment, Comment
from projects.models.estimate import Estimate, Stage
from projects.models.estimate_parts import Finding, OtherFund, ServedDistrict
from projects.models.heaters import HeaterList
from projects.models.households import Household, HouseholdChange
from projects.models.inventory import Inventory, InventoryBaseline, InventoryCounty, InventoryEvent, InventoryForecast
from projects.models.ledger import ImportChoice, LedgerChange, Voucher
from projects.models.letters import Letterhead, LetterKind, LetterWording, Mailing
from projects.models.lines import EquipmentLine, EstimateLine
from projects.models.money import FundsEntry
from projects.models.notice import Notice
from projects.models.project import Origin, Project
from projects.models.record import Action, Event, StoredReport, UnprintedReport
from projects.models.round import Round
from projects.models.subtotals import RoundSubtotal, Subtotal
from projects.models.tracts import PriorityTract, TractList
