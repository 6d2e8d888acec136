// Keys, decisions on terms, and the threshold slider. The server renders all pages, and corpus text
// is only ever set as `textContent`.

const find = (selector, root = document) => root.querySelector(selector);
const findAll = (selector, root = document) => [...root.querySelectorAll(selector)];

function warn(message) {
  const alert = find("#alert");
  alert.textContent = message;
  alert.hidden = !message;
}

async function send(address, options) {
  try {
    return await fetch(address, options);
  } catch {
    throw new Error("The server does not answer.");
  }
}

// Keys

/** What each key does on this page, besides the keys that elements declare with `data-key`. */
const actions = { j: () => move(1), k: () => move(-1) };

function move(step) {
  const rows = findAll("[data-row]");
  const from = document.activeElement.closest("[data-row]") ?? find("[data-row].current");
  const row = rows[from ? rows.indexOf(from) + step : 0];
  row?.focus({ preventScroll: true });
  row?.scrollIntoView({ block: "nearest" });
}

/** On a keyboard of another script, a letter counts as the Latin one in its place. */
function keyOf(event) {
  if (/^[ -~]$/.test(event.key)) return event.key.toLowerCase();
  return event.code.match(/^(?:Key|Digit)(.)$/)?.[1].toLowerCase() ?? event.key;
}

document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (find("dialog[open]")) return;
  if (target.matches("input:not([type=range]), textarea, select")) {
    if (event.key === "Escape") {
      event.preventDefault(); // or a search field would be emptied
      target.blur();
    } else if (event.key === "Enter" && target.matches("#line")) {
      event.preventDefault();
      target.form.requestSubmit();
    }
    return;
  }
  const arrow = target.matches("[data-row]") && { ArrowDown: "j", ArrowUp: "k" }[event.key];
  const key = arrow || keyOf(event);
  const element = findAll("[data-key]").find((each) => each.dataset.key === key);
  if (actions[key]) actions[key](event);
  else if (element?.select) (element.focus(), element.select());
  else if (element) element.click();
  else return;
  event.preventDefault();
});

document.addEventListener("click", async (event) => {
  const button = event.target.closest("button");
  // A click that ends a selection of text does not open the pair.
  if (event.detail && event.target.closest(".pairs a") && String(getSelection())) {
    event.preventDefault();
  }
  if (button?.dataset.opens) document.getElementById(button.dataset.opens).showModal();
  if (button?.matches("[data-closes]")) button.closest("dialog").close();
  if (button?.matches("[data-copies]")) {
    try {
      await navigator.clipboard.writeText(button.dataset.copies);
      button.textContent = "Copied";
    } catch {
      // There is no clipboard on plain HTTP from another machine.
      getSelection().selectAllChildren(button.previousElementSibling);
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }
});

// A pair's links and trees

function setUpDiagram(diagram) {
  const highlight = ({ target }) => {
    const word = target.closest("li");
    findAll(".lit", diagram).forEach((each) => each.classList.remove("lit"));
    if (!word) return;
    word.classList.add("lit");
    for (const path of findAll(`[data-words~="${word.id}"]`, diagram)) {
      path.classList.add("lit");
      if (!path.closest(".links")) continue;
      for (const id of path.dataset.words.split(" ")) find(`#${id}`).classList.add("lit");
    }
  };
  diagram.addEventListener("pointerover", highlight);
  diagram.addEventListener("focusin", highlight);
}

// Terms

function setUpTerms(list) {
  const editor = find("#editor");
  const fields = find("form", editor).elements;
  const rows = findAll("[data-row]", list);
  const decisions = new Map(rows.map((row) => [row, JSON.parse(row.dataset.decision)]));
  const undone = [];
  let current;
  let saving = Promise.resolve();
  let unsaved = 0;

  function select(row) {
    current?.classList.remove("current");
    if (current) current.tabIndex = -1;
    current = row;
    row.classList.add("current");
    row.tabIndex = 0;
    find("#preview").replaceChildren(find(".details", row).cloneNode(true));
  }

  function show(row, decision) {
    decisions.set(row, decision);
    row.dataset.status = decision.status;
    for (const side of ["source", "target"]) {
      find(`.${side} ins`, row).textContent = decision[`corrected_${side}`] ?? "";
    }
    for (const button of findAll("[data-decides]", row)) {
      button.setAttribute("aria-pressed", button.dataset.decides === decision.status);
    }
  }

  /** Decisions are sent in order, and a row changes only once its decision is saved. */
  function decide(row, change, undoable = true) {
    unsaved += 1;
    saving = saving.then(async () => {
      const before = decisions.get(row);
      const wanted = typeof change === "function" ? change(before) : change;
      try {
        if (!wanted) return;
        const response = await send("/api/terms/decision", {
          method: "PUT",
          headers: { "Content-Type": "application/json" },
          body: JSON.stringify({ ...wanted, source: before.source, target: before.target }),
        });
        const answer = await response.json().catch(() => ({ detail: response.statusText }));
        if (!response.ok) throw new Error(answer.detail);
        const { statuses, ...saved } = answer;
        show(row, saved);
        if (undoable) undone.push([row, before]);
        for (const [status, count] of Object.entries(statuses)) {
          find(`[data-tally=${status}]`).textContent = count.toLocaleString("en");
        }
        find("#saved").textContent = `Saved as ${saved.status}.`;
        warn("");
      } catch (error) {
        warn(`Not saved: ${before.source}. ${error.message}`);
      } finally {
        unsaved -= 1;
      }
    });
  }

  function edit() {
    const decision = decisions.get(current);
    for (const side of ["source", "target"]) {
      fields[side].value = decision[`corrected_${side}`] ?? decision[side];
    }
    editor.showModal();
    fields.target.focus();
    fields.target.select();
  }

  const advance = () => (current.focus({ preventScroll: true }), move(1));
  Object.assign(actions, {
    // A corrected entry is accepted already, and keeps its correction.
    a: (event) => {
      if (event.repeat) return;
      decide(current, ({ status }) => status !== "corrected" && { status: "accepted" });
      advance();
    },
    r: (event) => event.repeat || (decide(current, { status: "rejected" }), advance()),
    u: () => decide(current, { status: "undecided" }),
    e: edit,
    s: () => find(".in-corpus", current).click(),
    z: async () => {
      await saving;
      if (!undone.length) return;
      const [row, before] = undone.pop();
      decide(row, before, false);
      row.focus();
    },
  });

  list.addEventListener("click", ({ target }) => {
    const row = target.closest("[data-row]");
    const status = target.closest("[data-decides]")?.dataset.decides;
    if (!row) return;
    select(row);
    if (status) row.focus({ preventScroll: true });
    if (status === "corrected") edit();
    else if (status) decide(row, (now) => ({ status: now.status === status ? "undecided" : status }));
  });
  // A pointer selects only at its click, so that the rows do not move under it before.
  rows.forEach((row) => row.addEventListener("focus", () => row.matches(":active") || select(row)));
  editor.addEventListener("submit", (event) => {
    event.preventDefault();
    const [corrected_source, corrected_target] = [fields.source.value, fields.target.value];
    decide(current, { status: "corrected", corrected_source, corrected_target });
    editor.close();
    advance();
  });

  // Leaving waits for the decisions. Those that have left a filtered list shift its next page.
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const shifts = link.rel === "next" && list.dataset.filter;
    if (!unsaved && !shifts) return;
    event.preventDefault();
    await saving;
    const address = new URL(link.href);
    if (shifts) {
      const left = rows.filter((row) => row.dataset.status === list.dataset.filter).length;
      address.searchParams.set("offset", Number(list.dataset.offset) + left);
    }
    location.assign(address);
  });
  find("#download").addEventListener("submit", async (event) => {
    event.preventDefault();
    await saving;
    event.target.submit();
  });
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

  // Coming back from a search, go on at the same entry.
  addEventListener("pagehide", () => sessionStorage.setItem("entry", current.dataset.entry));
  for (const [row, { source, target }] of decisions) row.dataset.entry = `${source}\t${target}`;
  const isBack = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  const last = isBack && rows.find((row) => row.dataset.entry === sessionStorage.getItem("entry"));
  select(last || rows[0]);
  current.focus({ preventScroll: true });
}

// Cleaning

function setUpThreshold(form) {
  const [slider, field] = [find("[type=range]", form), find("[type=number]", form)];
  const chart = find(".chart", form);
  const [start, span, shift] = ["start", "span", "shift"].map((name) => Number(form.dataset[name]));
  let wanted;
  let loading = false;

  function draw(threshold) {
    const cut = Math.min(Math.max((100 * (threshold + shift - start)) / span, 0), 100);
    for (const line of findAll(".cut", chart)) {
      line.setAttribute("x1", cut);
      line.setAttribute("x2", cut);
    }
    for (const bar of findAll("rect", chart)) {
      const isBelow = bar.x.baseVal.value + bar.width.baseVal.value / 2 < cut;
      bar.classList.toggle("removed", isBelow === (form.dataset.removes === "below"));
    }
  }

  /** One request at a time, always for the newest threshold. */
  async function load() {
    loading = true;
    for (let shown; shown !== wanted; ) {
      shown = wanted;
      const address = new URL(location);
      address.searchParams.set("threshold", shown);
      try {
        const response = await send(address);
        const page = new DOMParser().parseFromString(await response.text(), "text/html");
        if (!response.ok) throw new Error(find(".empty p", page)?.textContent ?? response.statusText);
        for (const id of ["#outcome", "#effect"]) find(id).replaceChildren(...find(id, page).childNodes);
        if (shown === wanted) history.replaceState(null, "", address);
        warn("");
      } catch (error) {
        warn(error.message);
      }
    }
    loading = false;
  }

  function set(threshold) {
    wanted = threshold;
    draw(Number(threshold));
    if (!loading) load();
  }

  function drag({ clientX }) {
    const { left, width } = chart.getBoundingClientRect();
    slider.value = start + (span * (clientX - left)) / width - shift;
    if (slider.value !== field.value) set((field.value = slider.value));
  }

  chart.addEventListener("pointerdown", (event) => {
    chart.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") drag(event); // a touch may be the start of scrolling
  });
  chart.addEventListener("pointermove", (event) => {
    if (chart.hasPointerCapture(event.pointerId)) drag(event);
  });
  chart.addEventListener("pointerup", (event) => {
    drag(event);
    slider.focus({ preventScroll: true });
  });
  slider.addEventListener("input", () => set((field.value = slider.value)));
  field.addEventListener("input", () => {
    if (!field.checkValidity()) return;
    slider.value = field.value;
    set(field.value);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
}

// The API page

function setUpRoute(form) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const values = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    const take = (name) => [values.get(name), values.delete(name)][0];
    const path = form.dataset.route.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(take(name)));
    const body = take("body");
    const address = `${path}?${values}`.replace(/\?$/, "");
    if (!("json" in form.dataset)) return location.assign(address);
    const output = find("pre", form);
    try {
      const headers = { "Content-Type": "application/json" };
      const response = await send(address, { method: form.dataset.method, headers, body });
      const answer = JSON.stringify(await response.json(), null, 2);
      output.textContent = `${form.dataset.method} ${address}\n${response.status}\n${answer}`;
    } catch (error) {
      output.textContent = error.message;
    }
    output.hidden = false;
  });
}

findAll(".diagram").forEach(setUpDiagram);
findAll("#entries").forEach(setUpTerms);
findAll("#threshold:has([type=range])").forEach(setUpThreshold);
findAll("[data-route]").forEach(setUpRoute);
