"""The words of a letter that a district does not edit, in each language."""

from datetime import date

from projects.programs import Program
from quantifier import formats
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.woodsmoke.devices import device_label
from quantifier.vouchers.households import ENGLISH, SPANISH, HouseholdDetails

LANGUAGES = {"en": ENGLISH, "es": SPANISH}
_IN_BOTH = {
    "applicant": ("Applicant", "Solicitante"),
    "our_office": ("our office", "número de nuestra oficina"),
    "no_date": ("a date that we will give you", "día que le indiquemos"),
    "no_reason": ("Please call us for the reason.", "Llámenos para conocer el motivo."),
    "voucher": ("Voucher", "Vale"),
    "amount": ("Amount, up to", "Monto máximo"),
    "issued": ("Issued", "Emitido"),
    "expires": ("Use it by", "Válido hasta"),
    "name": ("Name", "Nombre"),
    "address": ("Address", "Dirección"),
    "phone": ("Phone", "Teléfono"),
    "replaces": ("Replaces", "Reemplaza"),
    "new": ("For", "Para"),
    "to_be_selected": ("To be selected", "Por elegir"),
    "model": ("Make and model", "Marca y modelo"),
    "retailer": ("Retailer", "Comercio"),
    "terms": ("Terms", "Condiciones"),
    "applicant_signs": ("Signature: applicant", "Firma: solicitante"),
    "retailer_signs": ("Signature: retailer or installer", "Firma: comercio o instalador"),
    "district_signs": ("Signature: for the district", "Firma: por el distrito"),
    "date": ("Date", "Fecha"),
    "subject": ("About your application", "Acerca de su solicitud"),
}
WORDS = {
    ENGLISH: {name: english for name, (english, _) in _IN_BOTH.items()},
    SPANISH: {name: spanish for name, (_, spanish) in _IN_BOTH.items()},
}
_MONTHS = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
_PROGRAMS = {
    woodsmoke.METHOD: "Programa de Reducción del Humo de Leña",
    lawn_garden.METHOD: "Programa de Equipos de Jardinería sin Emisiones",
}
_DEVICES = {
    "fireplace": "Chimenea",
    "uncertified": "Estufa o inserto sin certificación",
    "non-catalytic": "Estufa o inserto no catalítico",
    "hybrid": "Estufa o inserto híbrido",
    "catalytic": "Estufa o inserto catalítico",
    "pellet": "Estufa o inserto de pellets",
    "heat-pump": "Bomba de calor",
    "heat-pump-retained": "Bomba de calor, conservando el aparato anterior",
    "electric": "Estufa eléctrica",
    "propane": "Estufa de propano",
    "natural-gas": "Estufa de gas natural",
}
_EQUIPMENT = {
    "walk-behind-mower": "Cortadoras de césped de empuje",
    "ride-on-mower": "Cortadoras de césped con asiento",
    "standing-ride-mower": "Cortadoras de césped con plataforma",
    "chainsaw": "Motosierras",
    "leaf-blower": "Sopladoras y aspiradoras de hojas",
    "trimmer": "Recortadoras, bordeadoras y desbrozadoras",
}
_SECTORS = {"residential": "de uso residencial", "commercial": "de uso comercial"}


def language_of(details: HouseholdDetails) -> str:
    return SPANISH if details.household_language == SPANISH else ENGLISH


def day(value: date | None, language: str) -> str:
    if value and language == SPANISH:
        return f"{value.day} de {_MONTHS.split()[value.month - 1]} de {value.year}"
    return formats.day(value)


def program_name(program: Program, language: str) -> str:
    if language == SPANISH:
        return _PROGRAMS.get(program.method, program.name)
    return program.name if program.name.endswith("Program") else f"{program.name} Program"


def device_name(device: str, language: str) -> str:
    return _DEVICES.get(device, device) if language == SPANISH else device_label(device)


def category_name(category: str, language: str) -> str:
    sector, _, kind = category.partition("-")
    if language == SPANISH and kind in _EQUIPMENT:
        return f"{_EQUIPMENT[kind]} {_SECTORS[sector]}, sin emisiones"
    return f"{CATEGORIES.get(category, category)}, zero-emission"
