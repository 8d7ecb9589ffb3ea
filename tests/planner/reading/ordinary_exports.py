"""Columns that leave a plan as it is, as exports of several systems have them. Model-labelled, from memory.

Each is `title: kind`, and `values` makes up the cells of a kind.
"""

import random

EXPORTS = {
    "process orders": """Plant: same; Order type: code; MRP controller: code; Prodn supervisor: code;
        Material description: prose; Batch: serial; Production version: code; Storage location: code;
        Sales order: serial; Sales order item: tens; WBS element: serial; Profit center: code;
        Company code: same; Business area: code; Controlling area: same; Basic start date: soon;
        Scheduled start: soon; Scheduled finish: soon; Created on: past; Entered by: person;
        Changed on: past; Last changed by: person; Release date (actual): none; Priority: small;
        Reservation: serial; Routing group: serial; Group counter: small; BOM usage: same;
        Alternative BOM: small; Planning plant: same; MRP area: same; Unloading point: word;
        Goods recipient: person; Inspection lot: serial; Valuation type: word; Costing variant: code;
        Planned costs: money; Currency: word; Long text exists: mark; Sold-to party: serial;
        Scheduling type: small; Stock type: word""",
    "production orders": """Description: prose; Description 2: prose; Search Description: prose;
        Source Type: word; Source No.: code; Routing No.: serial; Variant Code: code; Location Code: word;
        Bin Code: code; Assigned User ID: person; Creation Date: past; Last Date Modified: past;
        Starting Date: soon; Ending Date: soon; Inventory Posting Group: word; Gen. Prod. Posting Group: word;
        Gen. Bus. Posting Group: word; Department Code: word; Project Code: code; Customer Group Code: word;
        Low-Level Code: small; Unit Cost: money; Cost Amount: money; Indirect Cost %: small;
        Overhead Rate: money; Replan Ref. No.: serial; Planned Order No.: serial; No. Series: same;
        Comment: mark; Dimension Set ID: small; Production BOM No.: code; BOM Version Code: code;
        Planning Flexibility: word; Flushing Method: word; Item Category Code: word; Net Weight: money;
        Gross Weight: money; Units per Parcel: small; Salesperson Code: person; Shipment Method: word""",
    "work orders": """Internal ID: serial; Date Created: past; Last Modified: past; Created By: person;
        Created From: serial; Subsidiary: word; Location: word; Department: word; Class: word; Memo: prose;
        Customer: person; Customer PO #: serial; Sales Rep: person; Ship Via: word; Ship To State: word;
        Terms: word; Period: word; Bill of Materials: code; BOM Revision: code; Display Name: prose;
        UPC Code: serial; Manufacturer: word; Country of Origin: word; Est. Unit Cost: money;
        Amount: money; Exchange Rate: money; Form: same; External ID: serial; Season: word; Colour: word;
        Size: word; Width (mm): hundreds; Pack size: small; Cartons: small; Pallets: small; Rush: mark;
        Taxable: mark; Traveler printed: mark; On hand: hundreds; Available to promise: hundreds;
        Industry: word; End user: person""",
    "manufacturing orders": """Source Document: serial; Responsible: person; Company: same;
        Bill of Material: prose; Product Category: word; Lot/Serial Number: serial; Procurement Group: serial;
        Components Location: word; Finished Products Location: word; Analytic Account: word;
        Created by: person; Created on: past; Last Updated by: person; Last Updated on: past;
        Scheduled Date: soon; Activities: word; Next Activity Type: word; Followers: person;
        Attachment Count: small; Tags: word; Naming Series: same; Owner: person; Docstatus: same;
        Source Warehouse: word; Target Warehouse: word; Scrap Warehouse: same; Project: word;
        Sales Order: serial; Production Plan: serial; Material Request: serial; Brand: word; Image: serial;
        Planned Operating Cost: money; Additional Operating Cost: money; Lead Time: small; Stock UOM: none;
        Use Multi-Level BOM: same; Allow Alternative Item: same; Idx: small; Amended From: none""",
    "Fertigungsaufträge": """Werk: same; Auftragsart: code; Disponent: code; Fertigungssteuerer: code;
        Kurztext: prose; Kunde: person; Kundennummer: serial; Kundenauftrag: serial; Bestellnummer: serial;
        Lagerort: code; Kostenstelle: code; Kostenträger: serial; Projekt: code; Sachbearbeiter: person;
        Angelegt am: past; Angelegt von: person; Geändert am: past; Geändert von: person;
        Eckstarttermin: soon; Priorität: small; Zeichnungsnummer: serial; Index: word; Werkstoff: word;
        Oberfläche: word; Gewicht (kg): money; Warengruppe: code; Einzelpreis: money; Auftragswert: money;
        Währung: word; Versandart: word; Lieferbedingung: word; Zahlungsbedingung: word; Land: word;
        PLZ: serial; Ort: word; Vertreter: person; Bemerkung: prose; Gedruckt: mark; Verpackung: word;
        Mandant: same; Sparte: word""",
}
ROWS = 24


def values(kind, seed):
    chance = random.Random(seed)
    draw = {
        "same": lambda k: "Main",
        "none": lambda k: "",
        "code": lambda k: chance.choice(("A01", "B20", "C3")),
        "word": lambda k: chance.choice(("Alder", "Birch", "Cedar wood")),
        "person": lambda k: chance.choice(("AB", "CD", "EF", "GH")),
        "prose": lambda k: f"Bracket with {k} holes for the frame",
        "serial": lambda k: 4_500_000 + 37 * k + seed,
        "tens": lambda k: 10 * chance.randint(1, 3),
        "small": lambda k: chance.randint(1, 5),
        "hundreds": lambda k: 50 * chance.randint(2, 30),
        "money": lambda k: round(chance.uniform(1, 9000), 2),
        "mark": lambda k: chance.choice(("yes", "no")),
        "past": lambda k: f"2028-04-{chance.randint(10, 28)}",
        "soon": lambda k: f"2028-05-{chance.randint(10, 28)}",
    }[kind]
    return [draw(k) for k in range(ROWS)]


def columns_of(export, has_lines):
    """Return an export's columns, after those that the plan needs."""
    columns = {
        "Order": [f"WO-{500 + k}" for k in range(ROWS)],
        "Item": [f"P{k % 7}" for k in range(ROWS)],
        "Quantity": [100 * (1 + k % 9) for k in range(ROWS)],
        "Rate (per hour)": [100 + 50 * (k % 7) for k in range(ROWS)],
        "Due": values("soon", 0),
    } | ({"Machine": [f"M{k % 3}" for k in range(ROWS)]} if has_lines else {})
    pairs = (entry.strip().split(": ") for entry in EXPORTS[export].split(";"))
    return columns | {title: values(kind, seed) for seed, (title, kind) in enumerate(pairs, 1)}
