const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("annexa").get("command");
  const options = { documentSelector: [{ language: "annexa" }] };
  client = new LanguageClient("annexa", "Annexa", { command, args: ["lsp"] }, options);
  return client.start();
};

exports.deactivate = () => client?.stop();
