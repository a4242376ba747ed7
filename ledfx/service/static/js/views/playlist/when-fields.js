// The inputs for `when`: a row for each fed value that an item or a layer depends on.

import { request } from "../../core/api.js";
import { el, fill, iconButton, newId } from "../../core/dom.js";
import { isTable } from "../../core/json.js";
import { Binding } from "./binding.js";
import { cell, fold, smallButton, writer } from "./show-inputs.js";

const KEYS = { "is not": "not", "is above": "above", "is below": "below" };
const BETWEEN = "is between";
const OTHER = "other";
const TESTS = ["is", ...Object.keys(KEYS), BETWEEN];

const labelOf = (test) => test.replace("is ", ""); // to fit a phone

function readValue(text) {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  return text !== "" && String(Number(text)) === text ? Number(text) : text;
}

function readValues(text) {
  const values = text.split(",").map((part) => readValue(part.trim()));
  return values.length > 1 ? values.filter((value) => value !== "") : values[0];
}

function readJson(text) {
  try {
    return JSON.parse(text) ?? text;
  } catch {
    return text;
  }
}

const isPlain = (entry) => [entry].flat().every((one) => typeof one !== "object" && !String(one).includes(","));

/** What has no simple inputs, such as a list of tables, is `OTHER`, and is edited as JSON. */
function testOf(entry) {
  if (!isTable(entry)) return isPlain(entry) ? "is" : OTHER;
  if (!Object.values(entry).every(isPlain)) return OTHER;
  const keys = Object.keys(entry).sort().join();
  return keys === "above,below" ? BETWEEN : (TESTS.find((test) => KEYS[test] === keys) ?? OTHER);
}

/** The entry with another test. It keeps its value if that suits. */
function withTest(entry, test) {
  const value = testOf(entry) === OTHER ? true : isTable(entry) ? Object.values(entry)[0] : entry;
  const number = typeof value === "number" ? value : 0;
  if (test === BETWEEN) return { above: number, below: number + 10 };
  return test === "is" ? value : { [KEYS[test]]: test === "is not" ? value : number };
}

function valueInputs(entry, label) {
  const test = testOf(entry.value);
  if (test === OTHER) return cell(entry.as(JSON.stringify, readJson), { type: "line", label });
  const input = (binding, name = label) =>
    cell(
      binding.as((value) => [value].flat().join(", "), readValues),
      { type: "line", label: name, placeholder: "open, ajar" },
    );
  if (test !== BETWEEN) return input(test === "is" ? entry : entry.at(KEYS[test]));
  return [input(entry.at("above")), el("span.hint", {}, "and"), input(entry.at("below"), `Upper ${label}`)];
}

function conditionRow(ref, when, name, n, namesId) {
  const [entry, place] = [when.at(name), `condition ${n + 1}`];
  function rename(typed) {
    const next = typed.trim();
    if (!next || next in when.value) return;
    when.set(Object.fromEntries(Object.entries(when.value).map(([key, one]) => [key === name ? next : key, one])));
  }
  const nameCell = cell(new Binding(() => name, rename), {
    type: "line",
    label: `Fed value of ${place}`,
    emitsOnInput: false,
    redraws: true,
  });
  nameCell.querySelector("input").setAttribute("list", namesId);
  const testCell = cell(
    entry.as(testOf, (test, old) => withTest(old, test)),
    { type: "choice", label: `Test of ${place}`, choices: TESTS, labelOf, redraws: true },
  );
  return el(
    "li.cells",
    { "data-key": name },
    el("div.cells.entry", {}, nameCell, testCell, valueInputs(entry, `Value of ${place}`)),
    iconButton("close", `Remove ${place}`, () => writer(entry, true)(null), { "data-focus": `${ref.id} ${place}` }),
  );
}

export function whenFold(ref) {
  const when = ref.binding("when");
  const names = isTable(when.value) ? Object.keys(when.value) : [];
  const offers = el("datalist", { id: newId() });
  async function offerNames() {
    const { values = {} } = await request("GET", "feed").catch(() => ({}));
    fill(
      offers,
      Object.entries(values).map(([value, now]) => el("option", { value }, `now ${now}`)),
    );
  }
  function add() {
    let name = "value";
    for (let n = 2; names.includes(name); n++) name = `value${n}`;
    writer(when.at(name), true)(true);
  }
  return fold(
    ref,
    "Conditions",
    ["when"],
    el(
      "div.field.wide",
      { "data-key": "when", onfocusin: offerNames },
      el(
        "div.head",
        {},
        names.length ? "Only when" : "Shows whatever is fed",
        el("span.grow"),
        smallButton(ref.id, "add", "Add a condition", add),
      ),
      el(
        "ul.rows",
        {},
        names.map((name, n) => conditionRow(ref, when, name, n, offers.id)),
      ),
      offers,
    ),
  );
}
