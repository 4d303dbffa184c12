"use strict";

const root = document.getElementById("api-docs");
SwaggerUIBundle({
  domNode: root,
  url: root.dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  validatorUrl: null, // its default is a service on the internet
});
