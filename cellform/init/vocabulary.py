"""The words that tell what a machine's name says of its process, and whether its number is a count."""

import unicodedata


def folded(text: str) -> str:
    """Without case or accents, and with full-width and other variant forms made plain."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f")).casefold()


def _words(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


# Any machine, or any place for one. With a number they make an inventory code: "Machine 4", "WC-100".
GENERIC = _words(
    "m mc mch mach machine machines wc wkc ws ap apl arbpl r res resource work center centre ctr workcenter workcentre "
    "station workstation stn sta equipment equip eq eqp asset unit device item id cell line bay area zone dept "
    "department group grp shop room hall type "
    "maschine masch anlage arbeitsplatz platz linie zelle halle gruppe kostenstelle kst ressource "
    "poste ligne cellule îlot atelier équipement máquina maq puesto posto estación estação línea linha celda célula "
    "equipo equipamento centro trabajo trabalho recurso macchina postazione stazione reparto lavoro risorsa "
    "werkplek lijn maskin maskine kone maszyna stanowisko gniazdo linia stroj pracoviště linka gép mașina utilaj "
    "makine makina tezgah istasyon mesin máy μηχανή станок машина верстат оборудование линия участок пост рц "
    "de di del da do 机器 机床 机台 设备 工位 工作中心 产线 機器 機台 機械 設備 装置 マシン ライン 기계 설비 장비 라인 "
    "آلة ماكينة מכונה मशीन เครื่อง"
)
# A maker, a control or an owner: "Mazak 1" may be a lathe, and "Mazak 2" a mill.
VAGUE = _words(
    "cnc nc cn чпу manual auto automatic automat robot bench table operator worker team other misc general new old "
    "external outside subcontract subcontractor vendor supplier process "
    "amada biglia brother bystronic chiron citizen deckel dmg doosan emag emco fadal fanuc gildemeister grob haas "
    "hardinge heller hermle hurco hwacheon hyundai index kitamura maho makino matsuura mazak miyano mori nakamura "
    "okuma seiki spinner star tornos toyoda traub trumpf tsugami"
)
# The number after one of these is a place in a route.
STAGES = _words(
    "op opn oper operation step stage phase pass level grade class size side coat stufe schritt afo avo vorgang größe "
    "étape taille etapa paso fase operación operazione этап операция 工序 工程 공정"
)
# The number before one of these is a size.
UNITS = _words(
    "t to ton tons tonne tonnes tonnen toneladas tn kn kg lb lbs mm cm m meter metre in inch zoll ft kw w kva hp bar "
    "l d x ax axis axes axle achs achsen achsig achser axe ejes eje eixos assi osi osiowa spindle spindles spindel "
    "spindler head heads roll rolls color colour colors colours farben cavity rpm т тонн мм квт осевой осей "
    "吨 噸 トン 톤 轴 軸 축"
)
# Short names of a process, which are no maker's model: "Wire EDM 2", unlike "Haas VF 2".
PROCESSES = _words(
    "cnc nc cn чпу vmc hmc vtl hbm edm cmm mig mag tig wig smt aoi ict imm baz qc qa qs ndt od ht saw cut tap lap dry"
)
# The stems of the commonest words for a process.
PLAIN = _words(
    "lathe turn mill drill grind saw press weld laser mould mold dreh fräs bohr schleif säge schweiß torn fres frais "
    "rectifi prensa tokar frez токар фрез 车床 铣床 旋盤 선반"
)
