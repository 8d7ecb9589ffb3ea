"""The titles by which each table's fields are known."""

from collections.abc import Mapping

Vocabulary = Mapping[str, tuple[str, ...]]
"""For each field, its other titles in tiers. A title of an earlier tier wins over one of a later."""

ORDER_TITLES: Vocabulary = {
    "id": (
        "job, job id, order, order id, order no, order nr, order number, job no, job number, work order, wo, "
        "production order, auftrag, auftragsnummer, commande, pedido",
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

FURTHER_ORDER_TITLES: Vocabulary = {
    "id": (
        "manufacturing order, mo, shop order, fertigungsauftrag, auftragsnr, auftrags nr, fa, fa nr, of, "
        "no of, n of, ordre, ordre de fabrication, no commande, orden, orden de fabricación, no pedido, "
        "orden de producción, ordine, ordine di produzione, n ordine, odp, commessa",
        "référence, numéro, nummer, referencia, número, lote, lotto, charge, riferimento",
    ),
    "position": (
        "pos, item no, order item, order line, line no, line item, poste, posición, posizione, riga",
    ),
    "processing_time": (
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
    "quantity": ("auftragsmenge, stückzahl, anzahl, qté, unidades, quantità, qtà, pezzi, stück",),
    "line": (
        "lines, production line, machine, machines, work center, work centre, workstation, resource, linie, "
        "maschine, anlage, arbeitsplatz, ligne, poste de charge, poste de travail, línea, máquina, "
        "centro de trabajo, macchina, centro di lavoro",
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


_FAMILY = ", ".join((*ORDER_TITLES["family"], *FURTHER_ORDER_TITLES["family"]))
_STRETCH: Vocabulary = {
    "line": (_LINE,),
    "from": (
        "start, begin, starts, start time, von, beginn, ab, de, du, début, desde, inicio, da, dal, "
        "dalle, inizio",
    ),
    "to": ("end, until, ends, end time, finish, bis, ende, a, au, fin, hasta, al, alle, fine",),
}
_DAYS = "day, weekday, weekdays, tag, tage, wochentag, jour, jours, día, días, giorno, giorni"
_DATE = "date, datum, fecha, data"
LINE_TITLES: Vocabulary = {
    "line": (_LINE, "name, id"),
    "available": (
        "available from, free from, free at, verfügbar ab, frei ab, disponible à partir de, disponible dès, "
        "disponible, disponible desde, disponibile dal",
    ),
    "family": (
        "current family, set up for, current setup, current product, current colour, current color, "
        "aktuelle familie, gerüstet für, famille actuelle, familia actual, famiglia attuale",
        _FAMILY,
    ),
}
RATE_TITLES: Vocabulary = {
    "line": (_LINE,),
    "family": (_FAMILY,),
    "rate": FURTHER_ORDER_TITLES["rate"],
    "time_per_piece": FURTHER_ORDER_TITLES["time_per_piece"],
}
SHIFT_TITLES: Vocabulary = {**_STRETCH, "days": (_DAYS, _DATE)}
DOWNTIME_TITLES: Vocabulary = {**_STRETCH, "date": (_DATE, _DAYS)}

PREDECESSORS = (
    "predecessor, predecessors, depends on, dependency, dependencies, after, after order, follows, "
    "previous order, successor, successors, vorgänger, nachfolger, prédécesseur, prédécesseurs, "
    "antécédent, predecesor, predecesora, predecesores, predecessore, predecessori"
)
OPERATIONS = (
    "operation, op, op no, operation no, step, vorgang, arbeitsgang, opération, operación, operazione, fase"
)
TIME_OF_DAY = "time, hour, at, clock, uhrzeit, zeit, um, heure, hora, ora"


FIELD_NAMES = {
    "id": "order id",
    "processing_time": "duration",
    "setup_time": "own setup time",
    "due": "due date",
    "release": "earliest start",
    "deadline": "hard deadline",
    "tardiness_weight": "cost of being late",
    "earliness_weight": "cost of being early",
}


def in_words(field: str) -> str:
    """Return what a message calls a field."""
    return FIELD_NAMES.get(field, field.replace("_", " "))
