-- For Neovim 0.11 or later. Copy this into init.lua.
vim.filetype.add({ extension = { annex = "annexa" } })
vim.lsp.config("annexa", { cmd = { "annexa", "lsp" }, filetypes = { "annexa" } })
vim.lsp.enable("annexa")
