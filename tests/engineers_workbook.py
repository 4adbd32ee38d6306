"""The earth-air annex for dwellings as an engineer would build it in a spreadsheet, in Dutch."""

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

MONTHS = ["januari", "februari", "maart", "april", "mei", "juni", "juli", "augustus"]
MONTHS += ["september", "oktober", "november", "december"]
DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
INPUTS = [
    ("Binnendiameter", "D_tube", 160, "mm"),
    ("Wanddikte", "t_tube", 4, "mm"),
    ("Geleidbaarheid", "lambda_tube", 0.2, "W/(m·K)"),
    ("Lengte", "L_tube", 40, "m"),
    ("Aantal", "n_tube", 2, "-"),
    ("Hartafstand", "p_tube", 100, "cm"),
    ("Alles voorgekoeld?", "whole_flow_precooled", "ja", None),
]
STEPS = [
    ("V_total", "=SUM(Invoer!C12:C15)", "m³/h"),
    ("Re", "=64935*4/(3600*PI())*B1/(n_tube*D_tube/1000)", None),
    ("f_turb", "=(1.58*LN(B2)-3.28)^-2", None),
    ("Nu_turb", "=B3*(B2-1000)*0.714/(2*(1+{gnielinski}*SQRT(B3/2)*(0.714^(2/3)-1)))", None),
    ("Nu_lam", "=(3.66^3+1.61^3*B2*0.714*D_tube/1000/L_tube)^(1/3)", None),
    ("Nu", "=(B5^5+B4^5)^0.2", None),
    ("alpha_i", "=0.026*B6/(D_tube/1000)", "W/(m²·K)"),
    ("t_soil", "=MIN(250,(p_tube*10-D_tube)/2)", "mm"),
    (
        "alpha_precool",
        "=1/(1/B7+LN((D_tube+2*t_tube)/D_tube)/(2000*lambda_tube/D_tube)"
        "+LN((D_tube+2*B8)/(D_tube+2*t_tube))/(2000*2/D_tube))",
        "W/(m²·K)",
    ),
    ("A_wt", "=PI()*D_tube/1000*L_tube*n_tube", "m²"),
    ("f", "=IF(B2<2300,64/B2,(1.58*LN(B2)-3.28)^-2)", None),
]
HEADERS = ["Maand", "Dagen", "theta_e [°C]", "theta_soil [°C]", "w_soil_air", "e_precool"]
HEADERS += ["r_precool", "W_precool [Wh]"]
BY_MONTH = [
    "=IF({gap}<=0,0,IF({gap}<=2,0.5,1))",
    "=E{row}*(1-EXP(-Buis!B9*Buis!B10/(0.34*Buis!B1)))",
    '=IF(Invoer!C8="ja",1-F{row}*(D{row}-(C{row}+1))/(23-(C{row}+1)),1)',
    "=1000*0.167*B{row}*0.0864*E{row}*Buis!B1/3600*Buis!B11*L_tube/(D_tube/1000)"
    "*(Buis!B1/(3600*n_tube*PI()/4*(D_tube/1000)^2))^2",
]


def earth_air_workbook(path, gnielinski=12.7, gap="ROUND(C{row}-D{row},9)"):
    book = Workbook()
    inputs, tube, months = book.active, book.create_sheet("Buis"), book.create_sheet("Per maand")
    inputs.title = "Invoer"
    inputs.append(["Grondbuis"])
    for row, line in enumerate(INPUTS, start=2):
        inputs.append(line)
        if line[3]:
            book.defined_names[line[1]] = DefinedName(line[1], attr_text=f"Invoer!$C${row}")
    inputs.add_data_validation(DataValidation("list", formula1='"ja,nee"', sqref="C8"))
    inputs["B11"], inputs["C11"] = "Sector", "V_hyg_cool (m³/h)"
    inputs["B12"], inputs["C12"], inputs["B13"], inputs["C13"] = "dag", 150, "nacht", 110
    for name, formula, unit in STEPS:
        tube.append([name, formula.format(gnielinski=gnielinski), unit])
    months.append(HEADERS)
    for row, (month, days) in enumerate(zip(MONTHS, DAYS, strict=True), start=2):
        formulas = [own.format(row=row, gap=gap.format(row=row)) for own in BY_MONTH]
        months.append([month, days, 4 + row, 11, *formulas])
    book.save(path)
    return path
