required_providers {
  terraform = { source = "terraform.io/builtin/terraform" }
}

provider "terraform" "main" {}

variable "environment" {
  type = string
}

variable "zones" {
  type    = set(string)
  default = ["a"]
}

component "network" {
  source    = "./network"
  inputs    = { name = var.environment, zones = var.zones }
  providers = { terraform = provider.terraform.main }
}

component "database" {
  source    = "./database"
  inputs    = { network_id = component.network.id }
  providers = { terraform = provider.terraform.main }
}

# The subnets are known only once the network exists, so the application takes a second round.
component "application" {
  for_each = component.network.subnets

  source = "./application"
  inputs = {
    subnet_id    = each.value
    database_url = component.database.url
  }
  providers = { terraform = provider.terraform.main }
}

stack "monitoring" {
  source = "./monitoring"
  inputs = {
    targets  = [for application in component.application : application.id]
    provider = provider.terraform.main
  }
}

output "servers" {
  type  = map(string)
  value = { for zone, application in component.application : zone => application.id }
}
