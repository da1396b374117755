"""Headings and labels: how they are spelled, and what they suggest. Only cells can confirm it."""

import json
import re
import unicodedata
from contextlib import suppress
from math import inf

PROBABILITIES = ("probability", "probabilities", "prob")
MASSES = (*PROBABILITIES, "weight", "weights", "count", "counts", "frequency")
LIKE_A_COUNT = re.compile(
    r"freqs?\.?|frequencies|n|cnt|[pfai]weight|(final ?)?wg?t|(sampl(e|ing)|survey|final) weights?"
    r"|((n|num|number|no\.?)( of)? )?(people|persons|respondents|buyers|customers|responses)"
)
LIKE_A_SHARE = re.compile(r"p|pr|probs|pmf|mass|chance|share|proportion|percent(age)?|pct")
MAYBE_A_COUNT = re.compile(r"votes|tally|size|number|times|occurrences|quantity|qty|anzahl")
NO_MASS = re.compile(
    r"\b(age|sex|gender|income|zip|year|month|day|time|round|wave|cost|price|date|week|rating|score"
    r"|rank|store|shop|site|region|group|segment|session|period|trial|treatment|auction|code|town|city"
    r"|country|height|distance|hour|minute|duration|seat|lot|confidence|q\d+|alter|jahr|âge|année"
    r"|edad|año)s?\b"
)
OCCASION = re.compile(
    r"\b(year|month|week|day|date|time(stamp)?|round|wave|session|period|trial|auction)s?\b"
)
_PEOPLE = (
    "(?:people|persons?|respondents?|buyers?|customers?|consumers?|clients?|users?|households?"
    "|subscribers?|members|visitors|"
    "kunden|personen|käufer|haushalte|personnes|acheteurs|clientes|personas|clienti"
    "|persone|pessoas|klanten|человек|клиентов|покупателей)"
)
GROUP = re.compile(
    r"\b(?:segment\w*|gro?upp?\w*|groep\w*|types?|typ|tipo|class|cluster|cohort|personas?|market"
    r"|markt|sample|сегмент\w*|групп\w*)\b|gruppe|细分|群体|セグメント"
)
SIZE = re.compile(
    r"\b(?:sizes?|(?:head)?counts?|number|num|n|population|pop|shares?|weights?|mass|fraction"
    r"|proportion|percent(?:age)?|pct|taille|effectifs?|nombre|nb|poids|part|tamaño|número|cantidad"
    r"|peso|tamanho|quantidade|dimensione|numerosità|numero|quota|antal|liczba|liczebność|počet"
    r"|размер|число|количество|численность|доля|вес)\b"
    r"|(?:grösse|groesse|anzahl|anteil|gewicht|häufigkeit|grootte|aantal|storlek)\b"
    r"|人数|人數|规模|規模|数量|比例|割合|인원|[#%]"
)
"""Finds, in plain text, a word for how many there are."""
_FILLER_WORDS = r"\b(?:of|in|the|total|relative|der|de|des|du|del|di|do|van|d)\b|[\W_]"
_NUMBER_OF = re.compile(r"(?:number|no\.?|num\.?|#|%|share) of |(?:anzahl|aantal|nombre d[e'])\b")
_ITEMS = re.compile(
    r"(?:item|product|good|article|sku|brand|plan|option|alternative|offer|produkt|artikel|ware"
    r"|produit|producto|artículo|produto|prodotto|articolo|товар|продукт|商品|产品|製品|상품)s?"
    r" ?(?:id|name|code|no\.?|nr\.?|number|nummer|#)?"
)

_TRAITS = {
    r"age|how old are you": (10, 110),
    r"sex|gender|female|male|finished|status|filter|consent": (0, 3),
    r"(birth ?)?year|year of birth": (1900, 2100),
    r"zip( ?code)?|post(al )?code|(household )?income": (500, inf),
    r"progress|duration": (0, inf),
    r"time": (10**9, inf),
    r"month|day|round|wave|(location ?)?(lat|long)itude": (inf, inf),
}
"""Headings of what surveys record about a person, with the range of cells that confirms each."""

_AN_ID = re.compile(
    r"#|no\.?|nr\.?|row|index|obs|unnamed: \d+|(.*[ .]|case|hh|record|resp|[pu])?id|id .*"
    r"|(person|respondent|response|participant|subject|user|buyer|bidder|customer|consumer|client"
    r"|student|household)( ?(id|no\.?|nr\.?|number|#))?"
)
_A_LABEL = ("timestamp", "date", "name")

_SUMMARY_WORDS = {
    "sum": "(?:sub|grand)?[- ]?(?:totals?|totale[sn]?|totaal|totalt|totaux)|sums?|summe|summa|suma"
    "|somme|somma|soma|gesamt(?:summe|ergebnis)?|insgesamt|zwischensumme|razem|celkem|toplam"
    "|yhteens\u00e4|\u0438\u0442\u043e\u0433\u043e|\u0432\u0441\u0435\u0433\u043e"
    "|[\u5408\u5c0f\u603b\u7e3d][\u8a08\u8ba1]|\ud569\uacc4|\u03c3",
    "mean": "means?|averages?|avg|mittelwert|durchschnitt|moyenne|m[e\u00e9]dia|promedio|gemiddelde"
    "|\u0441\u0440\u0435\u0434\u043d\u0435\u0435|\u5e73\u5747",
    "median": "m[e\u00e9]dian[ae]?",
}
SUMMARY = re.compile(
    r"\b(?:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _SUMMARY_WORDS.items()) + r")\b"
)
"""Finds, in plain text, a word for a statistic. The group's name says which."""
OTHER_STATISTIC = re.compile(
    r"(sd|std\.?( ?dev)?|stdev|standard deviation|min(imum)?|max(imum)?|count|n|[257][05]%)[.:]?"
)
EVERYONE = ("all", "overall", "everyone")

_FORMULA_STARTS = ("=", "+", "-", "@")


def plain(heading: str) -> str:
    """A heading without its case, its spacing, or a unit in brackets."""
    text = unicodedata.normalize("NFKC", heading[:500]).casefold().replace("\ufeff", "")
    return " ".join(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$|[%$\u20ac\u00a3:]\s*$|_", " ", text).split())


def suggests_an_id(heading: str) -> bool:
    """Whether a column of people's numbers is usually headed so."""
    return bool(_AN_ID.fullmatch(plain(heading)) or re.search(r"[a-z]I[dD]$", heading))


def suggests_a_label(heading: str) -> bool:
    """Whether a column that describes its row, and holds no values, is usually headed so."""
    return suggests_an_id(heading) or plain(heading) in _A_LABEL


def is_like_masses(word: str) -> bool:
    """Whether a heading, in plain spelling, is a lesser name for counts or shares."""
    return bool(LIKE_A_COUNT.fullmatch(word) or LIKE_A_SHARE.fullmatch(word))


def suggests_items(heading: str) -> bool:
    """Whether a column that names each row's item is usually headed so."""
    return bool(_ITEMS.fullmatch(plain(heading)))


def suggests_a_size(heading: str) -> bool:
    """Whether a heading says how many people there are and no more, as `Segment size` does."""
    word = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    rest = re.sub(rf"\b{_PEOPLE}\b|{_FILLER_WORDS}", "", GROUP.sub(" ", SIZE.sub(" ", word)))
    is_counted = SIZE.search(word) or re.fullmatch(rf"(?=\w+[sn]$){_PEOPLE}", word)
    return bool((is_counted and not rest) or _NUMBER_OF.match(word))


def trait_range(heading: str) -> tuple[float, float] | None:
    """If a heading names a trait of people, such as their age, the range that its cells have."""
    word = re.sub(r"^(what is )?your |\?$", "", plain(heading))
    return next((usual for words, usual in _TRAITS.items() if re.fullmatch(words, word)), None)


def is_verbatim(cell: str) -> bool:
    """Whether a cell is an apostrophe and a JSON string, which is a name and suggests nothing."""
    return cell.startswith("'\"") and cell.endswith('"')


def name_in(cell: str) -> str:
    """An item's name, the same however its accents and spaces were stored."""
    if is_verbatim(cell):
        with suppress(ValueError):
            return str(json.loads(cell[1:]))
    name = unicodedata.normalize("NFC", cell).replace("\u00a0", " ").replace("\u200b", "").strip()
    return name[1:] if name.startswith("'") and name[1:].startswith(_FORMULA_STARTS) else name


def cell_for(name: str, *, heading: bool = False) -> str:
    """A cell that `name_in` reads as this name, and that no spreadsheet takes for a formula."""
    word = plain(name)
    is_statistic = SUMMARY.search(word) or OTHER_STATISTIC.fullmatch(word) or word in EVERYONE
    suggestive = is_statistic or (
        heading
        and (
            suggests_a_label(name)
            or trait_range(name)
            or word in ("value", "price")
            or word in MASSES
            or is_like_masses(word)
            or not re.search(r"[^\W\d_]", name)
        )
    )
    cell = f"'{name}" if name.startswith(_FORMULA_STARTS) else name
    if name and name.isprintable() and name_in(cell) == name and not suggestive:
        return cell
    return "'" + json.dumps(name, ensure_ascii=not name.isprintable())
