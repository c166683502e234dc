"""The wording that letters have until a district changes it. The Spanish is machine-written."""

from quantifier.vouchers.households import ENGLISH, SPANISH

_ENGLISH = {
    "voucher": """Dear {name}:

Your application to the {program} is approved. Your voucher for up to {amount} is enclosed.

Take it to a participating retailer before you buy anything. It can be used through {expires}. Please read its terms first.

If you have questions or need more time, call us at {phone} and give your number, {number}.

Sincerely,
{district}""",
    "terms": """Do not buy or install anything before this voucher is issued. Earlier purchases are not eligible.

This voucher is only for the applicant and address above. It pays no more than the actual cost.

Retailer: tell us of the sale, with the make and model, by {expires}. To be paid, send back:
- this voucher, signed
- an invoice that shows the discount
- the permit, where one is required
- photos from before and after
- proof that what was replaced was destroyed, where that is required""",
    "waiting": """Dear {name}:

We have your application to the {program}, and you are on our waiting list. Your number is {number}, and today your position is {position}.

We will write to you when we can issue your voucher. Please do not buy or install anything until then, because earlier purchases are not eligible.

If you move or no longer want a voucher, call us at {phone}.

Sincerely,
{district}""",
    "denied": """Dear {name}:

Thank you for applying to the {program}. We are sorry that we cannot approve your application, number {number}.

Reason: {reason}

If you think that this is a mistake, or if your situation changes, call us at {phone}.

Sincerely,
{district}""",
    "expiring": """Dear {name}:

Your voucher {number}, for up to {amount}, can be used only through {expires}.

If you have chosen a retailer, ask them to tell us of the sale by then. If you need more time or no longer want the voucher, call us at {phone}.

Sincerely,
{district}""",
    "expired": """Dear {name}:

Your voucher {number} from the {program} has expired, and can no longer be used. Please do not give it to a retailer.

If you have already made a purchase with it, or would like to return to the waiting list, call us at {phone}.

Sincerely,
{district}""",
}
_SPANISH = {
    "voucher": """Estimado/a {name}:

Su solicitud al {program} fue aprobada. Adjuntamos su vale por un máximo de {amount}.

Llévelo a un comercio participante antes de comprar nada. Puede usarlo hasta el {expires}. Por favor, lea primero sus condiciones.

Si tiene preguntas o necesita más tiempo, llámenos al {phone} e indique su número, {number}.

Atentamente,
{district}""",
    "terms": """No compre ni instale nada antes de que se emita este vale. Las compras anteriores no califican.

Este vale es solo para la persona y la dirección indicadas arriba. No paga más que el costo real.

Comercio: infórmenos de la venta, con la marca y el modelo, a más tardar el {expires}. Para recibir el pago, envíenos:
- este vale, firmado
- una factura que muestre el descuento
- el permiso, cuando se requiera
- fotos de antes y después
- prueba de que se destruyó lo que se reemplazó, cuando se requiera""",
    "waiting": """Estimado/a {name}:

Recibimos su solicitud al {program}, y usted está en nuestra lista de espera. Su número es {number}, y hoy ocupa el lugar {position}.

Le escribiremos cuando podamos emitir su vale. Por favor, no compre ni instale nada hasta entonces, porque las compras anteriores no califican.

Si se muda o ya no desea un vale, llámenos al {phone}.

Atentamente,
{district}""",
    "denied": """Estimado/a {name}:

Gracias por su solicitud al {program}. Lamentamos no poder aprobar su solicitud, número {number}.

Motivo: {reason}

Si cree que se trata de un error, o si su situación cambia, llámenos al {phone}.

Atentamente,
{district}""",
    "expiring": """Estimado/a {name}:

Su vale {number}, por un máximo de {amount}, solo puede usarse hasta el {expires}.

Si ya eligió un comercio, pídale que nos informe de la venta a más tardar en esa fecha. Si necesita más tiempo o ya no desea el vale, llámenos al {phone}.

Atentamente,
{district}""",
    "expired": """Estimado/a {name}:

Su vale {number} del {program} venció y ya no puede usarse. Por favor, no lo entregue a ningún comercio.

Si ya hizo una compra con él, o desea volver a la lista de espera, llámenos al {phone}.

Atentamente,
{district}""",
}
STANDARD = {ENGLISH: _ENGLISH, SPANISH: _SPANISH}
