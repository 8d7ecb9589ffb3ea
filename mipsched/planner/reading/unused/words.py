"""What the words of a title or a cell say, where no field took it. Each list is a pattern's alternatives."""

import re

from ....files.grids import folded


def _any_of(words: str) -> str:
    return "|".join(words.split()).replace("_", " ")


HARMLESS = _any_of(r"""
    customer cust client \w*kunden?\w* cliente sold ship_to bill_to billing sales\w* vendor
    supplier \w*lieferant\w*
    fournisseur proveedor fornitore contact phone e_?mail address city country region territory zip postal
    market channel segment destination consignee dealer account land ort pays pais paese
    notes? memo comments? remarks? bemerkung\w* kommentar notiz commentaires? remarques? observaciones
    price \w*preis prix precio prezzo value \w*wert valeur valor valore amount montant importe importo betrag
    costs? costing \w*kosten\w* cout coste costo revenue margin currency wahrung devise moneda valuta
    tax\w* vat discount payment invoice\w* credit commission profit budget ledger posting valuation variance
    settlement costed gl
    priority prio prioritat priorite prioridad priorita rush urgent urgency expedite\w* hot vip abc rank
    planner scheduler controller disponent \w*steuerer supervisor responsible owner buyer user by rep manager
    engineer author creator assignee \w*bearbeiter ersteller erfasser \w*verantwortlich\w* vertreter
    responsable responsabile leader foreman technician contractor instructions?
    company plant werk site facility subsidiary division department dept business organi[sz]ation org entity
    buchungskreis abteilung societe usine empresa planta stabilimento
    warehouse whse storage location bin dock unloading lager\w* magasin entrepot almacen magazzino
    project projekt projet proyecto progetto wbs program(me)? contract campaign quote quotation
    carrier incoterms? terms shipping shipment ship delivery freight transport tracking dispatch versand\w*
    revision rev version variant drawing zeichnung\w* bom stuckliste barcode ean gtin upc hs tariff
    internal_id external_id source origin purchase po brand marke marque marca label packag\w* verpackung
    (order|wo|job|document|doc|item|product|material|source|mrp|procurement|supply|demand)_type auftragsart
    (material|item|product|customer)_group warengruppe category class product_line hierarchy tags? dimension
    lead_time shelf_life stock inventory on_hand safety reorder reserv\w* policy method strategy profile
    recipient industry manufacturer activities bills?_of_materials? plan sparte \w*bedingung\w* gedruckt
    (angelegt|geandert|erfasst|erstellt)_von mrp planning scheduling backflush flushing
    printed exported archived language sprache attachments? followers? week month year quarter period kw
    """)
"""Of the business around an order."""
PROPERTIES = _any_of(r"""
    product item part article artikel\w* sku model style family group type kind series season
    colou?r farbe couleur colore size gro(ss|ß)e taille grade quality finish shade flavou?r recipe formula
    material werkstoff alloy substrate fabric coating allergens? organic kosher halal hazard\w* certificat\w*
    weight \w*gewicht poids peso volume width length height depth thickness gauge diameter density
    oberflache breite lange hohe dicke pack pallets? boxes cartons? cases uom measure
    """)
"""Of what is made. They matter only where changeovers or rates go by them, and are then used."""
MARKS = _any_of(r"organic kosher halal hazard\w* allergens? certifi\w* sample export prototype rework")
"""Properties that are a yes or a no."""
NAMING = _any_of(r"""
    description descr? descripcion descrizione designation libelle text kurztext \w*bezeichnung beschreibung
    name reference ref lot batch charge serial
    """)
"""Harmless by themselves, but `Machine description` may be all that names the line."""
EQUIPMENT = _any_of(
    "make model manufacturer hersteller type typ kind hall halle building area zone floor room"
)
LABELS = _any_of("""
    shift schicht no nr number id code row name reason cause grund motif motivo causa holiday feiertag
    occasion event title task activity work details? ticket
    """)
"""In the plant's tables, these only tell the rows apart."""

RECORD_DATES = _any_of("""
    created creation entry entered order_date ordered changed modified updated printed posted posting exported
    document invoice approved erfasst angelegt geandert basic scheduled planned expected_start
    production_start starting_date ending_date start_date end_date expiry expiration best_before
    eckstart(termin)? starttermin
    """)
"""When something was recorded, or the exporting system's own plan, which ours replaces."""
ABOUT_THE_END = _any_of("""
    end ending finish due delivery deliver ship promised? requested required wanted need needed wunsch termin
    """)
NEIGHBOURS = "(previous|next|preceding|following) (operation|op|step)"
LINKS = _any_of("after before needs requires prerequisites? waits? depends parent child prev(ious)? next")
FLAGS = _any_of("""
    hold held block(ed)? lock(ed)? frozen fixed firm(ed)? pinned skip exclude stop(ped)? deleted deletion
    started closed
    """)
MAY_HOLD = {
    "tool": _any_of(r"""
        tools? tooling mou?lds? dies? fixtures? jig werkzeug\w* form forme plate cylinder nozzle outil\w*
        pattern screen anilox insert mandrel
        """),
    "line": _any_of(r"""
        machines? mach work_?cent(er|re)s? wc wkctr workstation resources? press tank oven cell station
        equipment asset aggregat anlage maschinen?\w* loom kiln furnace reactor vessel mixer extruder bench
        """),
    "operation": _any_of("operations? oper op steps? stage phase vorgang arbeitsgang"),
    "done_quantity": _any_of("""
        done produced built completed? finished confirmed yield good made reported delivered progress gut
        """),
    "remaining_quantity": _any_of("remaining remainder left open outstanding balance to_go rest"),
    "cavities": _any_of("cavit(y|ies) ups n_up lanes impressions nester per_(shot|cycle|stroke|sheet)"),
    "efficiency": _any_of("efficiency oee factor scrap waste"),
    "crew": _any_of("crew operators workers people headcount labou?r manning"),
}
MATERIAL_DATES = _any_of("materials? components? parts resin arriv(es|al) eta receipt")
PLANT_RULES = _any_of("""
    calendar shifts? pattern units? uom only allowed restrict(ed|ions?) repeats? recurr(ing|ence) frequency
    every weeks? status current
    """)
HARMLESS_SHEETS = _any_of("""
    read_?me notes? info about help legend instructions? cover contacts? customers? kunden suppliers? prices?
    price_list change_?log history hinweise notizen
    """)

BARS = _any_of("""
    on_hold blocked do_not_(run|use|plan|produce|start) not_(available|released|approved)
    out_of_(service|order|stock) missing shortage cancell?ed gesperrt wait(ing|s)?_for awaiting no_material
    """)
"""In a cell, these say that something may not run."""
QUALIFIES = _any_of("""
    cancell?ed postponed tentative optional if_needed if_required on_demand half reduced slow(er)?
    (odd|even|alternate|other|second)_weeks? fortnightly storniert verschoben bei_bedarf
    """)
"""In a row of shifts or downtime, these say that it does not simply hold."""
BROKEN = _any_of("broken repair defect(ive)? scrapped defekt")


def words_in(text: str) -> str:
    """Return a text's words in lower case, with a space between them."""
    return " ".join(re.findall(r"[^\W_]+|%", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def says(pattern: str, text: str) -> bool:
    """Say whether a text has one of these words."""
    return bool(re.search(rf"(?<![^ ])({pattern})(?![^ ])", words_in(text)))
