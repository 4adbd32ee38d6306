// Renders /openapi.json, with nothing from the network.

import { h, prose, table } from "./dom.js";

const api = await (await fetch("/openapi.json")).json();
const resolved = (schema) => (schema.$ref ? api.components.schemas[schema.$ref.split("/").at(-1)] : schema);

function typeOf(schema) {
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" | ");
  if (schema.enum) return schema.enum.map((word) => JSON.stringify(word)).join(" | ");
  if (schema.format === "binary" || schema.contentMediaType) return "file";
  return schema.type === "array" ? `list of ${typeOf(schema.items)}` : schema.type;
}

const row = (name, place, schema, isRequired) => [
  h("code", {}, name), place, typeOf(schema),
  isRequired ? "required" : h("code", {}, JSON.stringify(schema.default) ?? ""), prose(schema.description),
];
const rowsOf = (schema, place) =>
  Object.entries(schema.properties).map(([name, property]) => row(name, place, property, schema.required?.includes(name)));
const keys = (rows) => table(["Name", "In", "Type", "Default", "Meaning"], rows);

function operation(path, method, { description, parameters = [], requestBody }) {
  const bodies = Object.entries(requestBody?.content ?? {}).flatMap(([type, { schema }]) =>
    rowsOf(resolved(schema), type.endsWith("json") ? "JSON" : "form"));
  return h("section", { class: "card" }, h("h2", {}, h("span", { class: "badge ok" }, method.toUpperCase()), " ", path),
    h("p", {}, prose(description)), keys([...parameters.map((p) => row(p.name, p.in, p.schema, p.required)), ...bodies]));
}

document.body.append(
  h("header", {}, h("span", { class: "brand" }, h("img", { src: "/static/icon.svg", alt: "" }), "Annexa"),
    h("nav", {}, h("a", { href: "/" }, "Workbench"), h("a", { href: "/openapi.json" }, "openapi.json"))),
  h("main", { class: "reference" }, h("h1", {}, `JSON API ${api.info.version}`), h("p", {}, prose(api.info.description)),
    Object.entries(api.paths).map(([path, methods]) => Object.entries(methods).map(([method, found]) => operation(path, method, found))),
    h("section", { class: "card" }, h("h2", {}, "BatchOptions"), keys(rowsOf(api.components.schemas.BatchOptions, "JSON")))));
