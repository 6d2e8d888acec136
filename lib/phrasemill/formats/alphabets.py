"""How likely each character outside ASCII is in a language, for telling code pages apart.

A cost is a negative natural logarithm of a probability. The lists and their order are
model-written: they need only be about right.
"""

import math
import unicodedata
from functools import cache

# Most frequent first. The vowels and tones of Vietnamese are apart, as in Windows-1258.
_WESTERN = {
    "af": "êëéïôèá",
    "ca": "àéóíèòçúïü",
    "da": "åøæé",
    "de": "üäöß",
    "en": "é",
    "es": "óíáéñúü",
    "et": "äõüöšž",
    "fi": "äö",
    "fo": "ðíáøóúæý",
    "fr": "éàèêôçîùâûœïë",
    "ga": "áíéúó",
    "is": "ðáíþóæöúéý",
    "it": "àèùòéì",
    "nl": "ëéïóèöü",
    "no": "åøæé",
    "pt": "ãçéáíóêõúàâô",
    "sq": "ëç",
    "sv": "äåöé",
}
_OTHER_LATIN = {
    "cs": "íáěéžýřčšůúňťóď",
    "hr": "čšžćđ",
    "hu": "áéöóőíüúű",
    "lt": "ėšųįžąūčę",
    "lv": "āēīšūņļžķģč",
    "pl": "łężąóśćńź",
    "ro": "ăîşţâ",
    "sk": "áíýčžéúšťľôóňďäĺŕ",
    "sl": "čšž",
    "tr": "ıüşğçöİâîû",
    "vi": "\u0301\u0323\u0300ôêđưàơ\u0309âáă\u0303íóùúé",
}
_OTHER_SCRIPTS = {
    "ar": "اليمونرتبةعدفهأسقكحجإشطصىخضثزذغئءظؤآ\u064b\u064f\u0651\u064e\u0650\u064d\u0652\u064cـ",
    "be": "анірыелктсувдмяпзоцўгбшчхьйжэюёф",
    "bg": "аеоитнрсвлкдпмзъяугбчцжйщхшфюь",
    "el": "αοτιενρσκπμυηςλίάόέγδήωύχθώφβξζψϊΐϋΰ",
    "fa": "اريدنهومتبسلکشزفگعخقجآحپصطچضظغذئثژءأؤ\u064bكة",
    "he": "יוהלמרתאבשנעםדחקכפסןגטצזךףץ",
    "mk": "аоеинтрсвдклпмјузгбчцшжфњќхѓџљѕ",
    "ru": "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфёъ",
    "sr": "аиоенрстјувдкмлпзгбчшцњћжхљђфџ",
    "th": "านร\u0e48อกเง\u0e49ม\u0e31ยว\u0e35ลทดต\u0e34สะหปบค\u0e37แขจพไใช\u0e39\u0e47\u0e38ำโ"
    "\u0e36\u0e4cถผศซณษญธภฟๆฐฝฉฤฮฎ\u0e4aฒฏฑฯฆฬ\u0e4bฌ\u0e4d",
    "uk": "оаниівтресклудмпязьбгчйхцюжїшєщфґ",
    "ur": "ايکرنوہےمتلسںبدھجپعگشفقحزٹخصچئآطڑڈضظغذثؤژء",
}
# Names and loanwords bring these into every Western language.
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"
_LOAN_COST = 6.0

_FREQUENT_CJK = {
    "zh": "的一是在不了有和人这這中大为為上个個国國我以要他时時来來用们們生到作地于於出就分对對成"
    "会會可主发發年动動同工也能下过過子说說产產种種面而方后後多定行学學法所民得经經十三之进"
    "進着著等部度家电電力里如水化高自二理起小物现現实實加量都两兩体體制机機当當使点點从從业"
    "業本去把性好应應开開它合还還因由其些然前外天政日那事相全表间間样樣与與关關各重新内数數"
    "正心你明看利比或但很最没沒",
    "ja": "日一人年大十二本中長出三時行見月分後前生五間上東四今金九入学高円子外八六下来気小七山話"
    "女北午百書先名川千水半男西電校語土木聞食車何南万毎白天母火右読友左休父雨国会事自社発者"
    "地業方新場員立開手力問代明動京目通言理体田主題意不作用度強公持野以思家世多正安院心界教"
    "文元重近考的合部定性",
    "ko": "이다는의에을를하가고지한로은기사서있도리으자시대어인나수적들아해일정그것게부상전니라제"
    "주보만과스장국구화했원성여동소되할면우문내었와공비요위경마신거개중된유무생학치오연계조"
    "까습세회드방물모관미트용려분러않없같았입합때말년실발행간안저각명운야선음식파터르크타프"
    "진",
}
# The character sets of each language, each with the first bytes of its common characters: from, to.
_COMMON_CJK = {
    "zh": (("gb2312", b"\xb0", b"\xd8"), ("big5", b"\xa4", b"\xc7")),
    "ja": (("euc_jp", b"\xb0", b"\xd0"),),
    "ko": (("euc_kr", b"\xb0", b"\xc9"),),
}
_SYMBOLS = {
    "’\u00a0": 1.5,
    "“”–": 2.5,
    "„«»—‘…€،。、，": 3.5,
    "°·´¿¡‚•£§©®™№؟؛「」（）：・\u3000": 5.0,
    "\u00ad\u200c\u200e\u200f‹›ºª²³½¼¾µ×±¥¢‰†―׳״₪฿₫": 7.0,
}

WESTERN_LANGUAGES = tuple(_WESTERN)
LANGUAGES = frozenset({*_WESTERN, *_OTHER_LATIN, *_OTHER_SCRIPTS, *_COMMON_CJK})


def character_cost(character: str, language: str) -> float | None:
    """Return the cost of a character, in either case, or None if the language does not use it."""
    costs = _costs(language)
    cost = costs.get(character) or costs.get(character.lower())
    return _cjk_cost(character, language) if cost is None and language in _COMMON_CJK else cost


@cache
def _costs(language: str) -> dict[str, float]:
    costs = {symbol: cost for symbols, cost in _SYMBOLS.items() for symbol in symbols}
    if language in _COMMON_CJK:
        return costs | dict.fromkeys(_FREQUENT_CJK[language], 6.0)
    if language in _WESTERN:
        costs |= dict.fromkeys(_WESTERN_LETTERS, 4.0 if language == "en" else _LOAN_COST)
    letters = (_WESTERN | _OTHER_LATIN | _OTHER_SCRIPTS)[language]
    # The probability falls by the same factor from each letter to the next.
    step = min(0.25, 4 / len(letters))
    first = math.log(sum(math.exp(-step * rank) for rank in range(len(letters)))) + 0.1
    return costs | {letter: first + step * rank for rank, letter in enumerate(letters)}


def _cjk_cost(character: str, language: str) -> float | None:
    if "\u3041" <= character <= "\u30ff":
        return (4.3 if character < "\u30a0" else 5.3) if language == "ja" else None
    if "\u3000" <= character <= "\u301f" or "\uff01" <= character <= "\uff5e":
        return 7.5
    for charset, low, high in _COMMON_CJK[language]:
        code = character.encode(charset, "ignore")
        if len(code) == 2 and low <= code < high:
            return 9.0
    # Circled numbers, arrows and shapes.
    return 10.0 if "\u2100" <= character < "\u2700" and _is_no_box(character) else None


def _is_no_box(character: str) -> bool:
    return not unicodedata.name(character, "BOX").startswith("BOX")
