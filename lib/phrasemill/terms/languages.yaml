# What helps to tell a term's edges in each language. The lists are model-written, and
# `TermLanguage` describes them. A language that is not here works from its stop words alone.
en:
  plain_modifiers: true
  articles: the a an your its their
  noun_cues: of in for with on by from at into each every this any no per
  verb_cues: >-
    to will can cannot could would should must may might shall you we they it i he she not please
    be is are was were been has have had also
  connectors: of
  verb_endings: ed ing
  adverb_ending: ly
  adjective_endings: an ese ish ch ic al ous ive ble ary ory ed ing
  plural_endings: s men ren ia ae feet teeth mice
  plurals: data media goods earnings premises customs statistics analytics logistics
  function_words: etc e.g. i.e. vs et al ok yes ago
de:
  capitalizes_nouns: true
  articles: der die das den dem des ein eine einen einem einer eines
  plural_endings: e n er a
  case_endings: s
  plurals: Daten Kosten Medien Aktiva Passiva Finanzen Eltern Leute Ferien Spesen Haben
  fillers: s es n en
  connectors: der des für von vom zur zum im
  function_words: z. b. bzw bzw. usw usw. ggf ggf. bitte sie ihnen ihr ihre ihrem ihren ihrer ihres
lb:
  capitalizes_nouns: true
nl:
  articles: de het een uw
  noun_cues: van in voor met op door uit elke deze dit
  verb_cues: te u je we wordt worden is zijn kan kunt moet niet
  plural_endings: en s
  fillers: s en
  connectors: van de het voor
sv:
  articles: en ett
  noun_cues: av i för med på från till varje denna detta
  verb_cues: att du vi kan ska måste har inte
  connectors: av för
  fillers: s
da:
  articles: en et
  noun_cues: af i for med på fra til hver denne dette
  verb_cues: at du vi kan skal har ikke
  connectors: af for
  fillers: s e
nb:
  articles: en et ei
  noun_cues: av i for med på fra til hver denne dette
  verb_cues: å du vi kan skal må har ikke
  connectors: av for
  fillers: s e
fr:
  head_first: true
  articles: le la les l' un une ce cet cette ces votre vos leur leurs
  noun_cues: de d' du des au aux en par sans son sa ses chaque
  verb_cues: ne n' se s' il ils elle elles on nous vous qui peut peuvent doit doivent ont a été être pas
  plural_endings: s x
  plurals: données soins frais selles cours fonds vacances coordonnées
  infinitive_endings: er ir re
  connectors: de d' du des à au aux en par pour la les l'
es:
  head_first: true
  articles: el la los las un una este esta estos estas su sus
  noun_cues: de del al en con por sin cada
  verb_cues: se no que puede pueden debe deben ha han
  plural_endings: s
  plurals: datos
  infinitive_endings: ar er ir
  connectors: de del a al en por la los las
pt:
  head_first: true
  articles: o os as um uma este esta seu sua
  noun_cues: de do da dos das no na nos nas em com por sem cada
  verb_cues: se não que pode podem deve devem foi foram
  plural_endings: s
  plurals: dados
  infinitive_endings: ar er ir
  connectors: de do da dos das em por a
it:
  head_first: true
  articles: il lo la gli le l' un uno una un' questo questa
  noun_cues: di del dello della dei degli delle dell' nel nella al alla in con ogni
  verb_cues: si non che può possono deve devono ha hanno è
  plural_endings: i e
  plurals: dati
  infinitive_endings: are ere ire
  connectors: di d' del dello della dei degli delle dell' a da
ca:
  head_first: true
  articles: el la els les l' un una aquest aquesta
  noun_cues: de d' del dels al als en amb cada
  verb_cues: es s' no que pot poden ha han
  plural_endings: s
  infinitive_endings: ar er ir re
  connectors: de d' del dels la l'
fi: {fillers: n}
hu: {fillers: i, plain_modifiers: true}
is: {fillers: s a ar}
ro: {head_first: true, connectors: de a al ale}
ar: {head_first: true, proclitics: وبال وال بال فال كال ولل لل ال و ب ل}
fa: {head_first: true}
he: {head_first: true}
id: {head_first: true}
ms: {head_first: true}
th: {head_first: true}
vi: {head_first: true}
ja: {connectors: の}
ko:
  plain_modifiers: true
  enclitics: >-
    들에게 들에서 들로 들은 들이 들을 들의 들과 들도 에서는 에서도 에서의 으로는 으로도 으로서 으로써 입니다 에게는
    에서 에게 으로 부터 까지 보다 처럼 이나 이다 에는 에도 로는 과의 와의 들 은 는 이 가 을 를 의 에 로 와 과 도 만
hi: {infinitive_endings: ना}
tr:
  name_suffix_marks: "'"
  deverbal_endings: ma me ış iş uş üş yış yiş yuş yüş ım im um üm
az: {name_suffix_marks: "'"}
ru: {infinitive_endings: ать ять ить еть уть ться, plurals: данные деньги сведения}
uk: {infinitive_endings: ати яти ити іти ути тися, plurals: дані гроші}
pl: {infinitive_endings: ać ić yć ąć, plurals: dane}
cs: {infinitive_endings: ovat out, plurals: data}
