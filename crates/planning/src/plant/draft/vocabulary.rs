//! The words of headers, in the languages of most exports.
//!
//! A list has blanks between its words. `zeit` matches that word alone, `*zeit` also the end of a compound, and `operac*` a stem
//! with any ending. Chinese and Japanese words match anywhere.

use shoptune_core::text;

pub const RELEASE: &str = "release released earliest available ready freigabe* frühest* verfügbar disponible disponibile dispo \
    vrijgave tidigast* 着手可能";
pub const DUE: &str = "due duedate deadline promise* delivery ship required need needed wanted requested eckende *termin fällig* \
    liefer* livraison échéance délai entrega vencimiento prazo consegna scadenza lever* termín* dodání dostawy realizacji \
    teslim* färdig* toimitus* határidő срок* сдачи отгрузки 交期 交货 交貨 納期 납기";
pub const QUANTITY: &str = "qty quantity pieces pcs amount units *menge losgröße anzahl stückzahl stück quantité qté qte cantidad \
    unidades piezas quantità qta qtà pezzi quantidade qtd qtde aantal antal oplage auflage ilość množství počet miktar* adet määrä \
    количество кол 数量 수량";
pub const PRIORITY: &str = "priority prio urgency priorit* priorid* priorytet öncelik приоритет 优先级 優先";
pub const FAMILY: &str = "family colour color group recipe material alloy flavour flavor *familie farbe gruppe werkstoff rezept* \
    famille couleur matière familia família famiglia colore cor kleur kolor barva färg renk цвет 颜色";
pub const OPERATION: &str = "operation step stage process vorgang arbeitsgang schritt opération étape operación operação etapa fase \
    operazione lavorazione bewerking operac* operasyon* işlem операци* 工序 工程 공정";
pub const WORK_CENTRE: &str = "workcenter workcentre workcenters center centre ctr wc workstation station department dept \
    arbeitsplatz* maschinengruppe arbpl poste atelier centro puesto posto reparto afdeling werkplek stanowisko gniazdo pracoviště \
    produktionsgrupp planeringsgrupp istasyon* merkezi участок центр 工作中心 作業区 작업장";
pub const MACHINE: &str = "machine mc resource equipment maschine anlage ressource máquina maquina recurso macchina risorsa maszyna \
    stroj maskin resurs kone makine makina tezgah tezgâh gép станок оборудование 设备 設備 机台 機械 설비";
pub const FIXED_TIME: &str = "setup rüst* réglage préparation preparación preparação attrezzaggio instel* omstel* ställtid \
    przezbroj* tpz seřízení hazırlık наладк* тпз 准备 段取";
pub const TIME: &str = "time duration run runtime pt *zeit *dauer temps durée tiempo duración tempo durata duração *tijd duur *tid \
    czas* čas doba süre* aika kesto idő время длительность трудоёмкость трудоемкость 工时 工数 时间 時間 시간";
pub const ITEM: &str = "item article part sku product model artikel* teil produkt produit référence artículo producto referencia \
    referência produto articolo prodotto wyrób indeks výrobek ürün изделие номенклатура 产品 物料 品名 品番 品目";
pub const JOB: &str = "order job wo mo lot batch heat ticket *auftrag auftrags* charge commande ordre of pedido orden ordine \
    commessa lotto lote ordem *order ordernr ordernummer opdracht zlecen* zakázk* emri sipariş* tilaus заказ* 订单 工单 製造番号 製番 \
    指図 受注 작업지시";

/// Quantities that are no time: money, sizes, energy, scores and counters.
pub const FIGURE: &str = "price cost costs value deposit revenue profit margin penalty weight mass kg width length height depth \
    thickness diameter area volume mm size id no nr pos position line seq op week year zip energy power consumption temperature \
    temp pressure humidity speed scrap reject* rework yield defect* efficiency utilization utilisation availability score rating grade level \
    percent percentage stock *preis *wert *kosten kosten* *gewicht breite länge höhe dicke energie* *temperatur *verbrauch ausschuss \
    prix coût montant poids largeur longueur épaisseur énergie température precio coste costo importe valor peso ancho largo \
    energía energia temperatura consumo prezzo importo preço custo prijs bedrag pris vikt cena koszt masa waga hmotnost teplota \
    fiyat maliyet ağırlık sıcaklık цена стоимость сумма вес масса температура разряд eur usd 单价 単価 金额 金額 重量 温度 成本";
/// Units of other things than time, as they stand in brackets.
pub const OTHER_UNITS: &str = "kwh kw mwh w kj mj kg g t lb lbs mm cm km ft l ml m2 m3 c f k bar psi rpm eur usd gbp chf pln zł kč \
    sek kr руб 元 円";
/// What is over: such a time is not the planned one, and such a date not the promised one.
pub const PAST: &str = "actual act real spent booked elapsed created printed entered ist istzeit istende istdauer erstellt réel \
    réelle passé reales consuntiv* effettiv* realizado werkelijk* verklig* rzeczywist* skutečn* gerçekleşen факт* 实际 実績";
/// Dates with such a word are not when an order is due.
pub const OTHER_DATES: &str = "start* begin* received ordered placed modified updated bestell* auftragsdatum *beginn eingang* début \
    inicio início inizio начал* 开始 開始";
/// Times with such a word are of no one step.
pub const SUMS: &str = "total sum overall lead slack delay late overdue age shelf warranty lateness tardiness downtime idle gesamt* summe durchlauf* totale \
    totaal razem celkem toplam итого 合计 合計";
/// A time with such a word is for one piece,
pub const PER_PIECE: &str =
    "piece stückzeit unitaire unitario unitário stuktijd styck* jednostkowy штучное 单件";
/// and with such a word it may be.
pub const LIKELY_PER_PIECE: &str = "cycle unit each takt* zykluszeit ciclo tj";
/// A time with such a word may pass without a machine.
pub const WAITS: &str = "wait* queue transit transport* move transfer shipping cooling cure curing rest* buffer liegezeit \
    wartezeit attente espera attesa";
/// A time with such a word is the planned one.
pub const PLANNED: &str =
    "plan* estimat* expected standard soll* vorgabe* prévu* previst* stimat* lavoro lavorazione macchina";
/// Without a unit, numbers under such a word may say how much an order's lateness counts.
pub const WEIGHT: &str = "weight penalty importance";
/// Kinds of work, which as headers name the stages of a table with a row per order.
pub const KINDS_OF_WORK: &str = "cut cutting saw sawing laser punch* bend* press* drill* turn* lathe mill milling grind* weld* \
    paint* spray* coat* sand sanding strip polish* wash* clean* dry drying mix mixing bake baking fill filling mould* mold* cast* \
    melt* print printing fold* sew* assembl* pack packing packaging test testing inspect* finish finishing oven kiln furnace \
    sägen schneiden bohren drehen fräsen schleifen biegen schweißen lackieren montage montieren verpacken prüfen découpe pliage \
    soudure peinture usinage assemblage corte plegado soldadura pintura montaje taglio piegatura saldatura verniciatura";
pub const ORDERS_SHEET: &str =
    "order* job* backlog demand requirements *aufträge commandes pedidos ordini ordens zlecenia заказы 订单";
pub const STATUS: &str = "status state zustand statut état estado stato durum статус 状态";
/// Values of a status whose orders are not to be planned.
pub const CANCELLED: &str =
    "cancel* void storn* annul* anulad* geannuleerd anulowan* zrušen* iptal отмен* 取消";

/// A header, or another name, as the lists are matched against it.
pub struct Words {
    key: String,
    words: Vec<String>,
}

impl Words {
    pub fn of(name: &str) -> Self {
        // Turkish İ keeps a combining dot in lower case.
        let plain = |text: &str| text::key(text).replace('\u{307}', "");
        let key = plain(name);
        // `WorkCenter` is one word of a list, and two of the header.
        let whole = key.split(|c: char| !c.is_alphanumeric()).map(str::to_owned);
        let words = text::words(name).iter().map(|word| plain(word)).chain(whole).collect();
        Self { key, words }
    }

    pub fn has(&self, list: &str) -> bool {
        list.split_whitespace().any(|known| self.has_word(known))
    }

    fn has_word(&self, known: &str) -> bool {
        let mut words = self.words.iter();
        if let Some(end) = known.strip_prefix('*') {
            words.any(|word| word.ends_with(end))
        } else if let Some(stem) = known.strip_suffix('*') {
            words.any(|word| word.starts_with(stem))
        } else if known.chars().all(|c| c > '\u{2e80}') {
            self.key.contains(known)
        } else {
            words.any(|word| word == known)
        }
    }
}
