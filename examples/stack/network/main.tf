variable "name" {
  type = string
}

variable "zones" {
  type = set(string)
}

resource "terraform_data" "network" {
  input = { name = var.name, zones = var.zones }
}

output "id" {
  value = terraform_data.network.id
}

output "subnets" {
  value = { for zone in terraform_data.network.output.zones : zone => "${terraform_data.network.id}/${zone}" }
}
