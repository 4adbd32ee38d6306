// Looks a phrase up by its English form.

import { recall, remember } from "./storage.js";

export const LANGUAGES = [["en", "English"], ["nl", "Nederlands"], ["fr", "Français"]];
const CODES = LANGUAGES.map(([code]) => code);
const TABLE = await (await fetch("/static/words.json")).json();

export let lang = [recall("lang"), ...navigator.languages.map((tag) => tag.slice(0, 2)), "en"]
  .find((code) => CODES.includes(code));

export function speak(code) {
  lang = code;
  remember("lang", code);
}

export function t(english, ...values) {
  const phrase = TABLE[english]?.[CODES.indexOf(lang) - 1] ?? english;
  return phrase.replace(/\{(\d)\}/g, (_, at) => values[at]);
}

export const decimal = (number) => (lang === "en" ? String(number) : String(number).replace(".", ","));

// As the engine compares labels: in small letters, without accents, and with single spaces.
export const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();
