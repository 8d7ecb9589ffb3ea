"""The titles by which each table's fields are known."""

from collections.abc import Mapping, Sequence

Vocabulary = Mapping[str, tuple[str, ...]]
"""For each field, its other titles in tiers. A title of an earlier tier wins over one of a later."""

ORDER_TITLES: Vocabulary = {
    "id": (
        "job, job id, order, order id, order no, order nr, order number, job no, job number, work order, wo, "
        "production order, prod order, prod order no, process order, auftrag, auftragsnummer, "
        "commande, pedido",
        "name, job name, task, batch, lot, no, nr, number, reference, ref, po, index",
    ),
    "processing_time": (
        "duration, processing, process time, proc time, run time, production time, machine time, dauer, "
        "bearbeitungszeit, durée, duración",
        "time, p, hours, minutes, mins, run, length",
    ),
    "release": (
        "release date, release time, released, earliest start, not before, ready date, ready time, "
        "available from, freigabe",
        "ready, available, r",
    ),
    "due": (
        "due date, due time, due by, due at, due to, liefertermin, termin, fällig, échéance",
        "delivery, delivery date, ship date, need by, need date, required date, promised date, d",
    ),
    "deadline": ("hard deadline, latest end, latest finish, must finish by, must end by",),
    "due_from": ("window start, due window start, earliest due, earliest delivery, earliest finish",),
    "earliness_weight": (
        "earliness, earliness cost, earliness penalty, early weight, early cost, early penalty, holding cost",
    ),
    "tardiness_weight": (
        "tardiness, tardiness cost, tardiness penalty, late weight, late cost, late penalty, "
        "lateness weight, lateness cost, lateness penalty",
        "weight, penalty, w",
    ),
    "family": (
        "product family, setup family, setup group, product group, familie, famille, familia",
        "group, product type, type, category",
        "product, colour, color, material, sku, item",
    ),
    "quantity": (
        "qty, order quantity, order qty, menge, quantité, cantidad",
        "units, amount, pieces, pcs, q",
    ),
}
"""These are taken at their word: two of one tier are a question, and a near miss is taken for a typo."""

OPERATIONS = (
    "operation, op, op no, op nr, operation no, operation number, step, step no, routing step, "
    "activity, vorgang, "
    "arbeitsgang, opération, operación, operazione, fase"
)
SEQUENCES = "sequence, seq, sequence id, sequence no, seq no, op seq"
"""These number operations only beside a column that names them."""
WAIT_EITHER_WAY = "wait time, waiting time, wartezeit, temps d'attente"
"""Some systems mean the time before an operation by these, and some the time after it."""
MAY_BE_BY_PIECE = "run time, run, machine time, laufzeit, maschinenzeit"
_UNITS = (
    "uom, unit, unit of measure, base unit, qty unit, quantity uom, order unit, stock uom, "
    "einheit, mengeneinheit, me, unité, unidad, unità, um"
)

FURTHER_ORDER_TITLES: Vocabulary = {
    "id": (
        "manufacturing order, mo, shop order, fertigungsauftrag, auftragsnr, auftrags nr, fa, fa nr, of, "
        "no of, n of, ordre, ordre de fabrication, no commande, orden, orden de fabricación, no pedido, "
        "orden de producción, ordine, ordine di produzione, n ordine, odp, commessa",
        "référence, numéro, nummer, referencia, número, lote, lotto, charge, riferimento",
        "document number, document no, work order no, work order number, wo no, mo no, production order no",
    ),
    "position": (
        "pos, item no, order item, order line, line no, line item, poste, posición, posizione, riga",
    ),
    "processing_time": (
        "expected time required, time required, operation time, run hours, "
        "expected duration, planned duration, estimated duration, production duration, laufzeit, "
        "fertigungszeit, produktionszeit, maschinenzeit, temps de production, temps opératoire, "
        "temps de fabrication, durée prévue, tiempo de proceso, tiempo de producción, duración prevista, "
        "durata, durata prevista, tempo di lavorazione, tempo di produzione",
        "zeit, stunden, minuten, temps, heures, tiempo, horas, minutos, tempo, ore, minuti",
    ),
    "time_per_piece": (
        "cycle time, unit time, piece time, takt time, stückzeit, taktzeit, zykluszeit, temps de cycle, "
        "temps unitaire, tiempo de ciclo, tiempo unitario, tempo ciclo, tempo unitario",
    ),
    "rate": (
        "run rate, production rate, speed, line speed, output, throughput, leistung, geschwindigkeit, "
        "cadence, débit, vitesse, cadencia, velocidad, ritmo, cadenza, velocità, resa",
    ),
    "setup_time": (
        "setup, setup duration, make ready, rüstzeit, rüsten, temps de réglage, "
        "temps de préparation, réglage, "
        "tiempo de preparación, preparación, tempo di attrezzaggio, attrezzaggio, tempo di setup",
    ),
    "release": (
        "earliest start date, start not before, frühester start, frühester beginn, frühester starttermin, "
        "freigabedatum, verfügbar ab, début au plus tôt, date au plus tôt, date de disponibilité, "
        "inicio más temprano, fecha de liberación, disponible desde, inizio al più presto, "
        "data di rilascio, disponibile dal",
    ),
    "due": (
        "fälligkeit, fällig am, fälligkeitsdatum, faellig, lieferdatum, date de livraison, date d'échéance, "
        "délai, livraison, fecha de entrega, fecha entrega, entrega, vencimiento, fecha de vencimiento, "
        "data di consegna, data consegna, consegna, scadenza, data di scadenza",
        "basic finish date, eckendtermin, endtermin",
    ),
    "deadline": ("spätestes ende, frist, date limite, fin au plus tard, fecha límite, termine ultimo",),
    "fixed_start": (
        "pinned start, frozen start, must start at, fixer start, fester start, fixtermin, début fixe, "
        "début imposé, inicio fijo, inizio fisso",
    ),
    "earliness_weight": ("lagerkosten, coût d'avance, coste de adelanto, costo di anticipo",),
    "tardiness_weight": (
        "verspätungskosten, verzugskosten, coût de retard, pénalité de retard, pénalité, coste de retraso, "
        "penalización, costo di ritardo, penale",
    ),
    "family": (
        "produktfamilie, rüstfamilie, rüstgruppe, famille de produits, famiglia",
        "farbe, couleur, colore, produktgruppe, gruppe, groupe, grupo, gruppo",
        "artikel, produkt, article, produit, producto, artículo, prodotto, articolo",
    ),
    "quantity": (
        "quantity to produce, qty to produce, qty to manufacture, input quantity, planned quantity, "
        "planned qty, target quantity, batch size, lot size, ordered quantity, quantity ordered, qty ordered",
        "auftragsmenge, stückzahl, anzahl, qté, unidades, quantità, qtà, pezzi, stück",
    ),
    "line": (
        "lines, production line, machine, machines, work center, work centre, workstation, resource, linie, "
        "maschine, anlage, arbeitsplatz, ligne, poste de charge, poste de travail, línea, máquina, "
        "centro de trabajo, macchina, centro di lavoro",
        "work center no, machine no, machine id, line id, machine center, machine group, tank, press, "
        "oven, equipment",
    ),
    "status": (
        "order status, system status, job status, state, auftragsstatus, systemstatus, zustand, "
        "statut, état, "
        "estado, stato",
        "done, finished, completed, complete, erledigt, fertig, terminé, terminado, completato",
    ),
    "can_pause": (
        "pausable, may pause, interruptible, unterbrechbar, pause possible, interrumpible, interrompibile",
    ),
    "item": (),
    "operation": (OPERATIONS,),
    "after": (
        "predecessor, predecessors, depends on, dependency, dependencies, after order, follows, "
        "previous order, "
        "vorgänger, prédécesseur, prédécesseurs, antécédent, predecesor, predecesores, predecessore, "
        "predecessori",
    ),
    "before": ("successor, successors, superior order, parent order, feeds, nachfolger, successeur",),
    "wait": ("min wait, minimum wait, wait before, min lag, lag", WAIT_EITHER_WAY),
    "wait_after": ("hold after, qc hold, quality hold, quarantine, liegezeit",),
    "move_time": ("transport time, transfer time, transportzeit",),
    "max_wait": ("maximum wait, max wait time, max lag, maximum lag, max hold time",),
    "send_ahead": (
        "send ahead quantity, send ahead qty, transfer batch, transfer quantity, weitergabemenge",
    ),
    "tool": (
        "tools, tool no, tool id, tooling, mould, mold, die, fixture, jig, werkzeug, outil, moule, "
        "molde, stampo",
    ),
    "crew": ("crews, team, mannschaft, cuadrilla, squadra",),
    "crew_size": (
        "people, persons, operators, headcount, workers, manning, no of operators, number of operators",
    ),
    "done_quantity": (
        "done qty, qty done, quantity done, quantity completed, qty completed, completed quantity, "
        "completed qty, "
        "total completed qty, qty produced, quantity produced, produced quantity, produced qty, "
        "produced, built, "
        "finished quantity, confirmed yield, yield quantity, delivered quantity, good quantity, "
        "gutmenge, istmenge, "
        "gelieferte menge, quantité produite, cantidad producida, quantità prodotta",
    ),
    "remaining_quantity": (
        "remaining qty, qty remaining, quantity remaining, open quantity, open qty, qty open, qty left, "
        "quantity left, outstanding quantity, balance quantity, balance qty, restmenge, offene menge, "
        "quantité restante, cantidad pendiente, quantità residua",
    ),
    "percent_complete": ("percent done, pct complete",),
    "remaining_time": ("remaining duration, time remaining, time left, restzeit, restlaufzeit",),
    "actual_start": (
        "actual start date, actual start time, started at, started on, iststart, ist beginn, début réel",
    ),
    "actual_end": ("actual end date, actual finish, actual finish date, finished at, istende, fin réelle",),
    "quantity_unit": (_UNITS,),
    "per": ("base quantity, base qty, per quantity, basismenge, quantité de base",),
    "cavities": (
        "cavity, cavitation, no of cavities, number of cavities, pieces per cycle, kavitäten, empreintes",
    ),
    "efficiency": (
        "oee, utilisation, utilization, nutzungsgrad, leistungsgrad, efficacité, eficiencia, efficienza",
    ),
    "material_status": (
        "component status, material availability, components, material available, material ready",
    ),
    "material_date": (
        "material available from, material availability date, material arrives, material arrival, "
        "material eta, "
        "material ready date, components available, materialtermin",
    ),
    "outside": ("is subcontracted, subcontracted, subcontract, outsourced, external, fremdbearbeitung",),
}
"""These give way to those above, and count only where the column's values fit the field."""

_LINE = FURTHER_ORDER_TITLES["line"][0]
CHANGEOVER_TITLES: Vocabulary = {
    "from": (
        "from family, from job, from order, from product, from id, previous, before, predecessor, von",
        "from colour, from color, von familie, de, depuis, avant, desde, origen, da",
    ),
    "to": (
        "to family, to job, to order, to product, to id, next, after, successor, nach",
        "to colour, to color, nach familie, zu, vers, a, après, hacia, hasta, destino",
    ),
    "time": (
        "setup time, changeover time, duration, rüstzeit, zeit, dauer",
        "setup, changeover, minutes, mins, hours",
        "minuten, temps, durée, temps de réglage, tiempo, duración, minutos, tempo, durata, minuti",
    ),
    "cost": ("setup cost, changeover cost, costs, kosten, rüstkosten", "price", "coût, coste, costo"),
    "line": (_LINE,),
    "attribute": ("characteristic, property, merkmal, attribut, atributo, attributo",),
}


_FURTHER = FURTHER_ORDER_TITLES
_FAMILY = ", ".join((*ORDER_TITLES["family"], *_FURTHER["family"]))
_CALENDAR = (
    "calendar name, shift calendar, shift pattern, shift model, working hours, kalender, schichtmodell, "
    "calendrier"
)

ITEM_KEY: Vocabulary = {
    "item": (
        "item, item no, item code, item number, product, product code, material, material no, material "
        "number, "
        "sku, part, part no, part number, article, artikel, artikelnummer, produit, artículo, articolo",
    )
}
_OF_ONE_ORDER = ("id", "position", "item", "status", "operation", "after", "before")
BY_ITEM_TITLES: Vocabulary = {
    name: (*ORDER_TITLES.get(name, ()), *_FURTHER.get(name, ()))
    for name in (*ORDER_TITLES, *_FURTHER)
    if name not in _OF_ONE_ORDER
}
"""The orders' fields that an item or its routing may give."""
ROUTING_TITLES: Vocabulary = {
    **ITEM_KEY,
    "operation": (OPERATIONS, SEQUENCES),
    "time_per_piece": (MAY_BE_BY_PIECE, *_FURTHER["time_per_piece"]),
}

_STRETCH: Vocabulary = {
    "line": _FURTHER["line"],
    "from": (
        "start, begin, starts, start time, von, beginn, ab, de, du, début, desde, inicio, da, dal, "
        "dalle, inizio",
        "work from, hour from, opens, shift start, starting time, from time, start date, from date, "
        "date from",
    ),
    "to": (
        "end, until, ends, end time, finish, bis, ende, a, au, fin, hasta, al, alle, fine",
        "work to, hour to, closes, shift end, ending time, to time, end date, to date, date to",
    ),
}
_DAYS = "day, weekday, weekdays, day of week, tag, tage, wochentag, jour, jours, día, días, giorno, giorni"
_DATE = "date, datum, fecha, data"
LINE_TITLES: Vocabulary = {
    "line": (*_FURTHER["line"], "name, id, no, code"),
    "available": (
        "available from, free from, free at, verfügbar ab, frei ab, disponible à partir de, disponible dès, "
        "disponible, disponible desde, disponibile dal",
    ),
    "family": (
        "current family, set up for, current setup, current product, current colour, current color, "
        "aktuelle familie, gerüstet für, famille actuelle, familia actual, famiglia attuale",
        _FAMILY,
    ),
    "group": (
        "line group, machine group, work center group, resource group, pool, gruppe, groupe, grupo, gruppo",
    ),
}
FURTHER_LINE_TITLES: Vocabulary = {
    "count": (
        "number of machines, no of machines, machine count, number of lines, copies, anzahl, anzahl "
        "maschinen",
    ),
    "calendar": (_CALENDAR,),
    "efficiency": (*_FURTHER["efficiency"], "time efficiency, performance"),
    "unlimited": ("infinite, infinite capacity, unlimited capacity, outside, " + _FURTHER["outside"][0],),
    "status": (
        "line status, state, active, in service, enabled, out of service, blocked, inactive, aktiv, zustand",
    ),
    "min_quantity": (
        "min qty, minimum quantity, min volume, minimum volume, min batch, min batch size, min lot size",
    ),
    "max_quantity": (
        "max qty, maximum quantity, max volume, maximum volume, max batch, max batch size, max lot size",
    ),
    "setup_crew": ("changeover crew, setters, rüstpersonal",),
    "setup_crew_size": (),
    "setups_pause": ("setups can pause, setup can pause",),
    "clean_every": (
        "cleaning every, cleaning interval, max run time, maximum run time, cip every, reinigungsintervall",
    ),
    "cleaning_time": ("clean time, cleaning, cleaning duration, cip, cip time, reinigungszeit",),
    "cleaning_cost": ("cip cost, reinigungskosten",),
    "since_cleaning": ("run since cleaning, time since cleaning, run since cip",),
}
MAY_COUNT_LINES = "capacity, quantity, qty, units, machines, parallel, stations, slots, kapazität"
CURRENT = "current|now|present|last|aktuelle[rs]?|setupfor"
"""A pattern for what stands before an attribute's name in the table of lines."""

RATE_TITLES: Vocabulary = {
    "line": _FURTHER["line"],
    "family": (_FAMILY, *ITEM_KEY["item"]),
    "rate": _FURTHER["rate"],
    "time_per_piece": _FURTHER["time_per_piece"],
}
FURTHER_RATE_TITLES: Vocabulary = {
    name: _FURTHER[name] for name in ("efficiency", "setup_time", "cavities", "per", "quantity_unit")
}
SHIFT_TITLES: Vocabulary = {**_STRETCH, "days": (_DAYS, _DATE)}
FURTHER_SHIFT_TITLES: Vocabulary = {
    "calendar": (_CALENDAR,),
    "type": (
        "kind, day period, activity, art, typ, is break, break, working, working day, work, active, open",
    ),
    "hours": ("time, times, shift times, working time, arbeitszeit",),
    "break_from": ("break start, break begin, lunch from, lunch start, pause von, pause beginn",),
    "break_to": ("break end, break until, lunch to, lunch end, pause bis, pause ende",),
    "valid_from": (
        "effective from, starting date, gültig ab, gültig von, valable du, válido desde, valido dal",
    ),
    "valid_to": ("valid until, effective to, ending date, gültig bis, valable au, válido hasta, valido al",),
}
DOWNTIME_TITLES: Vocabulary = {**_STRETCH, "date": (_DATE, f"days, {_DAYS}")}
FURTHER_DOWNTIME_TITLES: Vocabulary = {
    "duration": ("length, hours, minutes, downtime, dauer, durée, duración, durata",),
    "calendar": (_CALENDAR,),
    "crew": _FURTHER["crew"],
}
CREW_TITLES: Vocabulary = {
    "crew": (*_FURTHER["crew"], "name, role, skill"),
    "size": ("crew size, " + _FURTHER["crew_size"][0], "count, number, capacity, quantity, anzahl"),
    "calendar": (_CALENDAR,),
}
TOOL_TITLES: Vocabulary = {
    "tool": (*_FURTHER["tool"], "name, id, no, code"),
    "copies": ("count, number of copies, quantity, qty, available, number, anzahl",),
}
TIME_OF_DAY = "time, hour, at, clock, uhrzeit, zeit, um, heure, hora, ora"

FIELD_NAMES = {
    "id": "order id",
    "processing_time": "duration",
    "setup_time": "own setup time",
    "due": "due date",
    "after": "orders that it waits for",
    "before": "order that waits for it",
    "per": "base quantity",
    "wait": "wait before",
    "outside": "mark of outside work",
    "count": "count of machines",
    "release": "earliest start",
    "deadline": "hard deadline",
    "tardiness_weight": "cost of being late",
    "earliness_weight": "cost of being early",
}


def in_words(field: str) -> str:
    """Return what a message calls a field."""
    return FIELD_NAMES.get(field, field.replace("_", " "))


_SHIFT_FIELDS = (*SHIFT_TITLES, *FURTHER_SHIFT_TITLES)
FIELDS_OF: Mapping[str, Sequence[str]] = {
    role: list(dict.fromkeys(fields))
    for role, fields in {
        "orders": (*ORDER_TITLES, *FURTHER_ORDER_TITLES),
        "changeovers": CHANGEOVER_TITLES,
        "items": (*ITEM_KEY, *BY_ITEM_TITLES),
        "routings": (*ROUTING_TITLES, *BY_ITEM_TITLES),
        "lines": (*LINE_TITLES, *FURTHER_LINE_TITLES),
        "rates": (*RATE_TITLES, *FURTHER_RATE_TITLES),
        "shifts": _SHIFT_FIELDS,
        "breaks": _SHIFT_FIELDS,
        "downtime": (*DOWNTIME_TITLES, *FURTHER_DOWNTIME_TITLES),
        "crews": (*CREW_TITLES, *SHIFT_TITLES),
        "tools": TOOL_TITLES,
        "ignored": (),
    }.items()
}
"""By a table's role."""
