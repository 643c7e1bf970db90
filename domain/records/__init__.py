"""From a company's shipment lines and master files to a study."""
