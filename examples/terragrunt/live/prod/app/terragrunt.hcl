include "root" {
  path = find_in_parent_folders("root.hcl")
}

terraform {
  source = "../../../modules//app"
}

dependency "network" {
  config_path = "../network"

  mock_outputs                            = { subnets = { mock = "mock-subnet" } }
  mock_outputs_allowed_terraform_commands = ["init", "validate", "plan", "show"]
}

inputs = {
  subnets = dependency.network.outputs.subnets
}
