"""The closed lists of an inventory: currencies, sectors and states."""

_ISO_4217 = (
    "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF "
    "CLF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL "
    "HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD "
    "MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR "
    "RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS "
    "UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG"
)
CURRENCIES: dict[str, tuple[str, ...]] = dict.fromkeys(_ISO_4217.split(), ()) | {
    "EUR": ("euro", "euros", "€", "978", "EUR €"),
    "USD": ("$", "US$", "dollar", "dollars", "dollar US", "US dollar", "dollar américain", "840"),
    "GBP": ("£", "livre sterling", "sterling", "pound sterling", "826"),
    "CHF": ("franc suisse", "Swiss franc", "756"),
    "JPY": ("yen", "392"),
    "CNY": ("CNH", "yuan", "renminbi"),
    "CAD": ("dollar canadien", "Canadian dollar"),
    "DKK": ("couronne danoise", "Danish krone"),
    "NOK": ("couronne norvégienne", "Norwegian krone"),
    "SEK": ("couronne suédoise", "Swedish krona"),
}

_COMPANIES = (
    "corp, corporates, entreprise, entreprises, privé, privée, privées, société, crédit, credit, financière, "
    "financières, financier, financiers, finance, financial, financials, non financière, non financières, "
    "non financier, non-financials, banque, banques, bancaire, bank, banks, assurance, insurance, industrie, "
    "industriel, industrielle, industrial, industrials, utilities, énergie, energy, télécom, telecom, "
    "télécommunications, santé, health care, consommation, consumer, technologie, technology, immobilier, real estate, "
    "transport, matériaux, materials, obligation d'entreprise, obligations d'entreprises, "
    "corporate bond, corporate bonds, non-financial"
)
SECTORS = {
    "government": ("EEA government", "État de l'EEE", "supranational", "supranationale", "supra", "OAT"),
    "other_government": ("non-EEA government", "État hors EEE", "souverain hors EEE"),
    "sovereign": (
        *("sovereigns", "souverain", "souverains", "souveraine", "souveraines", "souv", "État", "États", "govt"),
        *("govies", "gouvernement", "emprunt d'État", "emprunts d'État", "obligation d'État", "government bond"),
    ),
    "covered": ("sécurisée", "sécurisées", "covered bond", "covered bonds", "obligation foncière", "Pfandbrief"),
    "corporate": tuple(_COMPANIES.split(", ")),
}
"""`sovereign` is a state of either kind, which the issuer and the currency then tell."""

EEA_STATES = {
    "AT EUR": "austria autriche osterreich",
    "BE EUR": "belgium belgique belge",
    "BG EUR BGN": "bulgaria bulgarie",
    "CY EUR": "cyprus chypre",
    "CZ CZK": "czech czechia tcheque tchequie",
    "DE EUR": "germany allemagne allemand german deutschland",
    "DK DKK": "denmark danemark",
    "EE EUR": "estonia estonie",
    "ES EUR": "spain espagne espagnol espana",
    "FI EUR": "finland finlande",
    "FR EUR": "france french francais francaise",
    "GR EUR": "greece grece hellenic hellenique",
    "HR EUR HRK": "croatia croatie",
    "HU HUF": "hungary hongrie",
    "IE EUR": "ireland irlande",
    "IS ISK": "iceland islande",
    "IT EUR": "italy italie italien italienne italian italiana italia",
    "LI CHF": "liechtenstein",
    "LT EUR": "lithuania lituanie",
    "LU EUR": "luxembourg",
    "LV EUR": "latvia lettonie",
    "MT EUR": "malta malte",
    "NL EUR": "netherlands paysbas nederland",
    "NO NOK": "norway norvege",
    "PL PLN": "poland pologne",
    "PT EUR": "portugal portuguese portugaise",
    "RO RON": "romania roumanie",
    "SE SEK": "sweden suede",
    "SI EUR": "slovenia slovenie",
    "SK EUR": "slovakia slovak slovaquie slovaque",
}
"""Each state's code and own currencies, then its names."""

OTHER_STATES = (
    "us usa unitedstates unitedstatesamerica america etatsunis etatsunisamerique uk unitedkingdom royaumeuni "
    "switzerland suisse swiss japan japon canada australia australie newzealand nouvellezelande china chine korea "
    "southkorea coree coreesud india inde indonesia indonesie philippines singapore singapour turkey turkiye turquie "
    "israel russia russie russian ukraine serbia serbie brazil bresil mexico mexique mexicanstates unitedmexicanstates "
    "chile chili peru perou colombia colombie argentina argentine morocco maroc tunisia tunisie egypt egypte senegal "
    "coteivoire ivorycoast southafrica afriquesud nigeria saudiarabia arabiesaoudite qatar"
)
STATE_WORDS = (
    "republic republique republik repubblica republica bundesrepublik kingdom royaume reino state etat government "
    "gouvernement govt treasury tresor federal federale federative federation confederation grand duchy duche people s "
    "agence commonwealth"
)
STATE_BONDS = {"oat": "FR", "oati": "FR", "btan": "FR", "btf": "FR", "bund": "DE", "bobl": "DE", "btp": "IT",
               "olo": "BE", "bonos": "ES", "gilt": "GB", "ust": "US", "jgb": "JP"}  # fmt: skip
"""The word that a bond's name starts with, and its state."""
