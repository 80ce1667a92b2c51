locals {
  env = read_terragrunt_config(find_in_parent_folders("env.hcl")).locals
}

remote_state {
  backend  = "local"
  generate = { path = "backend.tf", if_exists = "overwrite" }
  config   = { path = "${get_parent_terragrunt_dir()}/.states/${path_relative_to_include()}/terraform.tfstate" }
}

inputs = {
  stage = local.env.stage
}
