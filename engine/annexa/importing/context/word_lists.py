"""The words that lead to an equation, set its condition or change its number, in three languages."""

CHANGES = ("round", "limit", "altered", "nil")  # the kinds that change a number

# Each kind has a pattern for English, Dutch and French.
KINDS = {
    "if": (
        "if|when|whenever|provided that|as long as|in (?:the )?(?:cases?|event) (?:where|that|when)"
        "|(?-i:Where)(?= (?:the|an?|no|there) [^,:]{1,200},)",
        "indien|als(?! volgt| waarde)|wanneer|ingeval(?! van)|zodra|zolang|mits|in (?:het )?geval dat"
        "|(?-i:Is|Zijn|Wordt|Worden|Heeft|Ligt|Bedraagt)(?=[^:]{1,200}, dan )",
        r"si|s'(?=il)|lorsque|lorsqu'|quand|tant que|dans (?:le|les) cas où|au cas où",
    ),
    "for": (
        "for|in (?:the )?cases?(?: of)?",
        "voor|bij|in ?(?:het )?geval(?: van)?",
        "pour|en cas d[e']|dans le cas(?: d[eu']s?)?|cas d[eu']s?",
    ),
    "place": (
        "in|inside|outside|with|without|at|on|during",
        "in|binnen|buiten|met|zonder|tijdens",
        "dans|en|à|avec|sans|hors|pendant",
    ),
    "otherwise": (
        "otherwise|else|if not(?= *[,:])|(?:in|for) (?:all |any |the )?other cases?",
        "anders|zo ?niet|(?:in|voor) (?:alle |het |de |elk )?(?:andere?|overige) geval(?:len)?",
        "sinon|autrement|(?:dans|pour) (?:tous )?les autres cas|dans (?:le cas contraire|l'autre cas)",
    ),
    "rest": (
        "(?:all )?(?:other|remaining) cases",
        "(?:voor |in )?(?:alle |de )?(?:andere|overige) gevallen",
        "(?:tous les )?autres cas",
    ),
    "unless": (
        "unless|except (?:if|when|where)",
        "tenzij|behalve (?:als|indien|wanneer)",
        "sauf (?:si|lorsque)",
    ),
    "then": (
        "then|take|set|use|applies|we (?:have|take|use|get)|one (?:has|takes|uses)",
        r"dan|geldt|gelden|stel|neem|is dan|(?:neemt|stelt|gebruikt|krijgt|heeft) men",
        "alors|on (?:a|prend|pose|retient|utilise|applique|obtient)|prendre|prenez",
    ),
    "clause": (
        "the|this|it|an?|calculate|determine|compute",
        "wordt|worden|is|zijn|moet|mag|kan|dient|bepaal|bereken|gebruik|bedraagt",
        "le|la|les|l'|on|ils?|elles?|ce|cette|calculer|déterminer|calculez|déterminez",
    ),
    "article": ("the", "de|het", "le|la|les|l'"),
    "announces": (
        "follows|following|below|equations?|formulas?",
        "volgt|volgende|onderstaande|hieronder|formules?|vergelijking(?:en)?",
        "suit|suivante?s?|ci-dessous|ci-après|formules?|équations?",
    ),
    "this": ("this|these|the above", "deze|die|bovenstaande", "cette|ces"),
    "set": (
        "(?:shall be|is) set (?:equal )?to",
        "wordt gelijkgesteld aan",
        "est (?:fixée? à|prise? égale? à)",
    ),
    "altered": (
        "multiplied|divided|increased|reduced|halved|doubled|disregarded"
        "|not (?:counted|included|taken into account)",
        "vermenigvuldigd|gedeeld|verhoogd|vermeerderd|verminderd|verlaagd|gehalveerd|verdubbeld"
        "|niet (?:meegeteld|meegerekend|mee)|buiten beschouwing",
        "(?:multipli|divis|major|minor|augment|diminu|doubl)ée?s?|pas (?:compté|pris)e?s?",
    ),
    "redone": (
        "recalculated|replaced|omitted|neglected",
        "herberekend|herrekend|vervangen|weggelaten|verwaarloosd",
        "(?:recalcul|remplac|néglig)ée?s?|omise?s?",
    ),
    "nil": (
        r"(?:is|are|to|as|equals?|be) (?:zero|nil)",
        r"(?:is|zijn|aan|op|bedraagt) nul",
        r"(?:est|sont) nul(?:le)?s?|(?:à|vaut) zéro",
    ),
    "scope": (
        r"(?:this|these|the following) (?:section|paragraph|clause|chapter|method|formula|equation)s?",
        r"(?:deze|dit|de volgende|onderstaande) (?:paragraaf|hoofdstuk|methode|formules?|vergelijking(?:en)?)",
        r"(?:ce|cette|ces|le présent|la présente) (?:paragraphe|chapitre|section|méthode|formule|équation)s?",
    ),
    "only": (
        "only|solely|not (?:apply|valid|applicable)",
        "enkel|alleen|slechts|uitsluitend|niet (?:van toepassing|geldig|voor)",
        r"uniquement|seulement|(?:ne s'applique(?:nt)?|n'est \w+ble) (?:que|qu'|pas)",
    ),
    "season": (
        "months?|winter|summer|season|January|February|March|April|(?-i:May)|June|July|August"
        "|(?:Septem|Octo|Novem|Decem)ber",
        r"\w*maand(?:en)?|winter|zomer|\w*seizoen|januari|februari|maart|april|mei|ju[nl]i|augustus"
        "|(?:septem|okto|novem|decem)ber",
        "mois|hiver|(?:en |l'|d')été|saison|janvier|février|mars|avril|mai|juin|juillet|août"
        "|(?:septem|octo|novem|décem)bre",
    ),
    "operation": (
        r"absolute|twice|times|(?<!value )of(?= *$)",
        r"absolute|maal|keer|(?<!waarde )van(?= *$)",
        r"absolue|fois|(?<!valeur )de(?= *$)",
    ),
    "being": ("is|are", "is|zijn|wordt|worden", "est|sont"),
    "verb": (
        "shall|(?:is|are) (?:given|calculated|determined|computed|defined)",
        "wordt|worden|bedraagt|dient|dienen|moet|moeten|berekent|bepaalt",
        "(?:est|sont) (?:donn|calcul|détermin|défini)\\w+|se calcule|on (?:calcule|détermine)",
    ),
    "command": (
        "determine|calculate|compute",
        "bepaal|bereken",
        "on détermine|on calcule|déterminez",
    ),
    "purpose": (
        r"each|every|all|any|this|these|the purposes?|the following|example|instance|(?:the )?(?:calculat|determin)\w+",
        r"elke?|iedere?|alle|deze|dit|(?:de )?volgende|(?:de|het) (?:bereken|bepal)\w+|ontstentenis|conventie",
        r"chaque|chacune?|tous|toutes?|ce|cela|cette|ces|le calcul|la détermination|\w+[ei]r",
    ),
    "corrected": ("corrected|accounts?", "gecorrigeerd", "corrigée?s?"),
    "service": (
        r"(?:space |pre-?)?(?:heating|cooling)|ventilation|lighting|(?:domestic )?hot water",
        r"(?:de |het )?\w*(?:verwarm|koel)(?:ing|en)|ventilatie|verlichting|warm tapwater",
        "(?:le |la |l')(?:pré-?)?(?:chauffage|refroidissement|ventilation|éclairage|eau chaude)",
    ),
    "and": ("and", "en", "et"),
    "or": ("or", "of|ofwel", "ou|ou bien|soit"),
    "having": ("with|where|for which|having", "met|waarbij|waarvoor", "avec|où|dont|ayant"),
    "where": (
        "where|with|in which|whereby",
        "met|waarin|waarbij|waar|hierin is|hierin",
        "avec|où|dans laquelle|dans lequel",
    ),
    "gives": (
        "by|as|follows|is|equation|formula|let",
        "door|als|volgt|volgens|formule|vergelijking|is",
        "par|suit|suivante?|selon|formule|équation|vaut|soit",
    ),
    "also": (
        r"alternatively|as an alternative|(?:may|can) (?:also|instead|alternatively)",
        r"(?:kan|mag|kunnen|mogen)(?: \S+){0,4} (?:ook|eveneens)|als alternatief",
        r"peu(?:t|vent) (?:aussi|également)|alternativement|en variante",
    ),
    "default": (
        "default(?: value)?",
        "(?:waarde )?bij ontstentenis|forfaitaire waarde",
        "(?:valeur )?par défaut",
    ),
    "example": (
        r"examples?|e\.g|for instance",
        r"\w*voorbeeld(?:en)?|bv|bijv",
        r"exemples?|p\. ?ex",
    ),
    "to": ("to|until", "tot|t/m", "à|jusqu'à"),
    "hedge": (
        "unless|except|only|in (?:this|that|such a|which) case|valid for|becomes",
        "tenzij|behalve|uitgezonderd|enkel|alleen|slechts|in d[ia]t geval|geldig voor",
        "sauf|à moins|excepté|uniquement|seulement|dans ce cas|valable pour|devient",
    ),
    "limit": (
        r"at (?:least|most)|(?:limited|capped|restricted) (?:to|at)|(?:not?|never) (?:be )?(?:exceed|"
        r"(?:less|more|greater|lower|higher) than)|m(?:in|ax)imum of(?= [^a-z])|negative",
        r"minstens|hoogstens|ten (?:minste|hoogste)|begrensd|beperkt tot|afgetopt|(?:niet|nooit) "
        r"(?:groter|kleiner|hoger|lager|meer|minder)|m(?:in|ax)imum van(?= [^a-z])|m(?:in|ax)imaal|negatie(?:f|ve)",
        r"au (?:moins|plus|m(?:in|ax)imum)|(?:limit|plafonn|born)ée?s? à|(?:pas|jamais|sans(?: pouvoir)?) "
        r"(?:dépasser|excéder|être "
        r"(?:inf|sup)érieure?)|m(?:in|ax)imum de(?= [^a-z])|négati(?:f|ve)",
    ),
    "floor of": ("a minimum of", "een minimum van", "un minimum de"),
    "ceiling of": ("a maximum of", "een maximum van", "un maximum de"),
    "round": (
        "round(?:ed|ing)|truncated",
        r"afgerond|afrond\w+|afgekapt|rond\b.{1,60}\baf",
        r"arrondi\w*|tronqué\w*",
    ),
    "shown": (
        r"display\w*|report\w*|present(?:ed|ing|ation)|print\w*|shown|certificates?",
        r"weerg\w+|\w*rapport\w*|\w*verslag\w*|presentatie|vermeld\w*|getoond|\w*certifica\w+",
        r"affich\w+|rapports?|présent(?:ation|ée?s?)|imprim\w+|certificats?",
    ),
    "method": (
        r"(?:using|with|by) (?:\S+ ){1,5}method",
        r"(?:volgens|met) (?:\S+ ){1,4}\w*methode",
        "(?:selon|avec|par) (?:la|une) méthode",
    ),
    "down": ("down|downwards?", "naar (?:beneden|onder)", "inférieure?|vers le bas|par défaut"),
    "up": ("up|upwards?", "naar boven", "supérieure?|vers le haut|par excès"),
    "whole": ("unit|integer|whole number", "eenheid|gehe(?:el|le) getal", "unité|entier"),
    "decimals": (
        "decimals?",
        "decima(?:al|len)|cijfers? na de komma",
        "décimales?|chiffres? après la virgule",
    ),
    "count": ("one|two|three|four", "één|twee|drie|vier", "une|deux|trois|quatre"),
    "result": (
        r"result\w*|th(?:e|is) value(?= is| shall)",
        "resultaat|resultaten|uitkomst|(?:de|deze) waarde(?= wordt)",
        "résultats?|(?:la|cette) valeur(?= est)",
    ),
    "not": ("not|no|without|never", "niet|geen|zonder|nooit", "pas|non|sans|aucune?|jamais"),
    "fit": (
        r"least[- ]squares?|regression|curve[- ]fit\w*",
        r"kleinste[- ]?kwadraten\w*|regressie\w*",
        "moindres carrés|régression",
    ),
    "solve": (
        r"iterat\w+|solv\w+",
        r"iterat\w+|op te lossen|oploss\w+",
        r"itérat\w+|résol\w+|résoudre",
    ),
    "sum": ("sum|sums|summed|summation|summing", r"gesommeerd|somm\w+|som", r"somm\w+"),
    "all": ("all|each|every|over", "alle|elke?|over", "tous|toutes|chaque|sur"),
    "restriction": (
        "outside|inside|except|excluding|only|not|without",
        "buiten|binnen|behalve|uitgezonderd|uitzondering|enkel|alleen|niet|geen|zonder",
        "hors|dehors|extérieur|intérieur|sauf|exception|uniquement|seulement|pas|non|sans",
    ),
    "<=": (
        "(?:less|lower|smaller) than or equal to|at most|does not exceed",
        "(?:kleiner|lager)(?: is)?(?: dan)? of gelijk(?: is)? aan|hoogstens|ten hoogste",
        "inférieure? ou égale? à|ne dépasse pas",
    ),
    ">=": (
        "(?:greater|higher|larger) than or equal to|at least",
        "(?:groter|hoger)(?: is)?(?: dan)? of gelijk(?: is)? aan|minstens|ten minste",
        "supérieure? ou égale? à",
    ),
    "<": ("(?:less|lower|smaller) than", "(?:kleiner|lager)(?: is)? dan", "inférieure? à"),
    ">": (
        "(?:greater|higher|larger|more) than|exceeds",
        "(?:groter|hoger|meer)(?: is)? dan",
        "supérieure? à|dépasse|excède",
    ),
    "equals": (
        "equal to|defined as|taken as",
        "gelijk aan|gelijkgesteld aan|gedefinieerd als",
        "égale? à|égale?(?= au)|définie? comme",
    ),
    "largest": (
        "(?:maximum|largest|larger|greatest|greater|highest|higher) of",
        "(?:maximum|grootste|hoogste) van",
        "(?:maximum|plus grande?) des?",
    ),
    "smallest": (
        "(?:minimum|smallest|smaller|lesser|lowest|lower) of",
        "(?:minimum|kleinste|laagste) van",
        "(?:minimum|plus petite?) des?",
    ),
    "filler": (
        "a|an|the|of|for|with|in|is|are|and|or|to|if|when|where|case|at|on|by|that",
        "een|de|het|van|voor|met|in|is|zijn|en|of|als|indien|geval|ligt|bij|aan|op|te|die|dat|wordt",
        "un|une|le|la|les|l|d|de|du|des|pour|avec|dans|en|est|sont|et|ou|si|cas|à|a|au|aux|se|qui",
    ),
}
