"""Small plants as CSV texts, by their files' names. Their week begins on `client.MONDAY`."""

SETTINGS = "Setting,Value\nstart,2028-05-08 06:00\n"

JOINERY = {
    "orders.csv": """Order,Wood,Duration (h),Line,Due,Deadline,Fixed start,Status,Late cost per hour,Customer
A,Oak,3,North,2028-05-08 09:00,,,,60,Miller
B,Oak,4,North,2028-05-08 13:00,,,,60,Baker
C,Ash,4,North,2028-05-08 18:00,2028-05-10 18:00,,,60,Miller
D,Ash,6,South,2028-05-08 12:00,,,,60,Cooper
E,Ash,5,South,2028-05-08 17:00,,,,60,Baker
F,Elm,3,North,2028-05-09 16:00,,2028-05-09 13:00,,60,Cooper
G,Ash,4,,2028-05-09 10:00,,,,60,Miller
H,Oak,2,South,2028-05-10,,,,60,Baker
""",
    "changeovers.csv": "From,To,Time (min)\n*,Ash,30\nAsh,Oak,60\n*,Elm,30\nElm,Oak,x\n",
    "shifts.csv": "Days,From,To\nMon-Fri,06:00,18:00\n",
    "lines.csv": "Line\nNorth\nSouth\n",
    "settings.csv": SETTINGS,
}

BAKERY = {
    "orders.csv": "Order,Item,Quantity,Due,Status,Customer\n"
    + "".join(
        f"45000123{k:02},{item},{200 + 100 * (k % 4)},2028-05-{8 + k // 3:02},,Shop {k % 2 + 1}\n"
        for k, item in enumerate(("Rye", "Nut", "Spelt") * 3)
    ),
    "routings.csv": "Item,Operation,Line,Run time (min),Per,Wait (min),Max wait (min),Tool,Crew\n"
    + "".join(
        f"{item},10,Mixer,30,100,,,,\n{item},20,Ovens,60,100,20,1500,{tool},Bakers\n{item},30,Lab,30,100,,,,\n"
        for item, tool in (("Rye", "Tin"), ("Nut", "Tin"), ("Spelt", ""))
    ),
    "lines.csv": """Line,Group,Calendar,Unlimited,Setup crew,Clean every (h),Cleaning time (min)
Mixer,,,,Setters,5,40
Oven 1,Ovens,,,Setters,,
Oven 2,Ovens,,,Setters,,
Lab,,24/7,yes,,,
""",
    "changeovers.csv": "From,To,Time (min)\nNut,*,45\nRye,*,15\nSpelt,*,15\n",
    "shifts.csv": "Days,From,To\nMon-Fri,06:00,18:00\n",
    "crews.csv": "Crew,Size\nSetters,1\nBakers,2\n",
    "tools.csv": "Tool,Copies\nTin,1\n",
    "settings.csv": SETTINGS,
}


def with_cells(text, title, cells):
    """Return a table with other cells in one column, by the rows' first cells. None drops a row."""
    header, *rows = (line.split(",") for line in text.splitlines())
    column = header.index(title)
    kept = (row for row in rows if cells.get(row[0], "") is not None)
    rows = [[*row[:column], cells.get(row[0], row[column]), *row[column + 1 :]] for row in kept]
    return "".join(",".join(row) + "\n" for row in (header, *rows))
