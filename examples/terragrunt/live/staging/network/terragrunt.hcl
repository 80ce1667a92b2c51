include "root" {
  path   = find_in_parent_folders("root.hcl")
  expose = true
}

terraform {
  source = "../../../modules//network"
}

inputs = {
  zones = include.root.locals.env.zones
}
